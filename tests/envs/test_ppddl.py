"""PPDDL, on tasks whose answers can be worked out by hand."""

import pytest
from support import cost, write

import sspreg

PROBLEM = "(define (problem p) (:domain d) (:objects a b - lamp c - rock) (:init {}) (:goal {}) {})"


def task(actions, goal="(done)", init="", metric="", *words):
    domain = f"""; a comment (define (domain x))
    (define (domain d) (:requirements :adl :probabilistic-effects :rewards) (:types lamp rock)
      (:predicates (done) (ready) (lost) (lit ?x - object)) {actions})"""
    write("domain.pddl", domain)
    write("p.pddl", PROBLEM.format(init, goal, metric))
    return sspreg.load_problem("env=ppddl", "env.path=p.pddl", *words)


pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_a_step_costs_one_and_only_what_is_reachable_is_grounded():
    problem = task("(:action try :effect (probabilistic 1/4 (done)))")
    assert (cost(problem), problem.states) == (4, 1)


def test_two_costs_on_one_outcome_add_up():
    effect = "(and (decrease (reward) 2) (probabilistic 0.5 (and (done) (decrease (reward) 6))))"
    assert cost(task(f"(:action try :effect {effect})", metric="(:metric maximize (reward))")) == 10


def test_every_outcome_of_an_action_with_a_conditional_effect_is_kept():
    effect = "(and (when (ready) (done)) (probabilistic 0.25 (lit a) 0.25 (ready)))"
    assert cost(task(f"(:action try :effect {effect})")) == 5


def test_a_draw_for_each_object_of_a_type_is_independent():
    action = "(:action try :effect (forall (?x - lamp) (probabilistic 0.5 (lit ?x))))"
    problem = task(action, goal="(forall (?x - lamp) (lit ?x))")
    assert (cost(problem), problem.states) == (pytest.approx(8 / 3), 3)  # the later of two coins


def test_a_dead_end_and_giving_up():
    action = (
        "(:action try :precondition (not (lost)) :effect (probabilistic 0.5 (done) 0.5 (lost)))"
    )
    with pytest.raises(sspreg.InputError, match=r"dead end.*give_up_cost"):
        task(action)
    assert cost(task(action, "(done)", "", "", "env.give_up_cost=10")) == 6


def test_a_start_that_is_the_goal_costs_nothing():
    assert cost(task("(:action try :effect (done))", init="(done)")) == 0


@pytest.mark.parametrize(
    ("effect", "metric", "message"),
    [
        ("(and (done) (increase (reward) 1))", "", "earns 1"),
        ("(probabilistic 0.7 (done) 0.7 (lost))", "", "add up to 1.4"),
        ("(dnoe)", "", "'dnoe' is not declared"),
        ("(and (done)", "", "domain.pddl: plado cannot read it"),
        ("(done)", "(:metric minimize (reward))", "the metric must be"),
    ],
)
def test_bad_input(effect, metric, message):
    with pytest.raises(sspreg.InputError, match=message):
        task(f"(:action try :effect {effect})", metric=metric)
