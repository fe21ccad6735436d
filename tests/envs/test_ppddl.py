"""PPDDL, on tasks whose answers can be worked out by hand, and on generated ones."""

import os
import re
from pathlib import Path

import ppddl_oracle
import pytest
from ppddl_tasks import FEATURES, REWARD_FEATURES, random_reward_task, random_task
from support import ROOT, cost, write

import sspreg
from sspreg.envs.ppddl import read_ppddl

FAULTS = ROOT / "tests/data/faults/ppddl"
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
        ("(probabilistic 0.5 (done) 0.5 (increase (reward) 1))", "", "positive reward 1.*discount"),
        ("(probabilistic 0.7 (done) 0.7 (lost))", "", "add up to 1.4"),
        ("(dnoe)", "", "'dnoe' is not declared"),
        ("(and (done)", "", "domain.pddl, line 2: a bracket opens here"),
        ("(oneof (done) (lost))", "", "line 3: 'oneof' is not declared"),
        ("(lit ?x)", "", "'\\?x' is not declared as a variable"),
        ("(lit a b)", "", "'lit' takes 1 argument, and has 2"),
        ("(probabilistic (done))", "", "needs a chance before each effect"),
        ("(probabilistic -0.5 (done))", "", "negative"),
        ("(probabilistic (/ 1 0) (done))", "", "line 3: this divides by zero"),
        ("(forall (?x - lump) (lit ?x))", "", "'lump' is not declared as a type.*'lamp'"),
        ("(done) :duration 3", "", "does not read this ':duration'"),
        ("(and (assign (reward) 1) (increase (reward) 1))", "", "both 'assign' and 'increase'"),
        ("(done)", "(:horizon 40)", "p.pddl, line 1: sspreg does not read ':horizon'"),
        ("(done)", "(:metric minimize (* (total-cost) (total-cost)))", "a weighted sum"),
        ("(and " * 100 + ")" * 100, "", "nested past the limit"),
        ("(done)", "(:metric minimize (reward))", "the metric must be"),
    ],
)
def test_bad_input(effect, metric, message):
    with pytest.raises(sspreg.InputError, match=message):
        task(f"(:action try :effect {effect})", metric=metric)


@pytest.mark.parametrize(
    ("actions", "message"),
    [
        ("(:durative-action go :effect (done))", "line 3: sspreg does not read ':durative-action'"),
        ("(:derived (lost) (not (ready))) (:derived (ready) (lost))", "its own negation"),
        ("(:derived (lost) (ready)) (:action go :effect (lost))", "'lost' is derived"),
        ("(:functions (fuel)) (:action go :precondition (> (fuel) 0))", r"\(fuel\) is used, and"),
        ("(:functions (place) - lamp)", "must be a number"),
    ],
)
def test_what_is_not_read_is_named(actions, message):
    with pytest.raises(sspreg.InputError, match=message):
        task(actions)


def test_the_spellings_of_the_competitions():
    effect = "(and (decrease reward 2) (when (not lost) (probabilistic .5 done)))"
    assert cost(task(f"(:ACTION try :parameters (?x -lamp) :effect {effect})")) == 4


@pytest.mark.parametrize(
    ("effect", "metric", "words", "value"),
    [
        (
            "(probabilistic 0.5 (and (done) (increase reward 7)) 0.5 (decrease reward 2))",
            "",
            [],
            5,
        ),
        ("(probabilistic 0.3 (done) 0.7 (lost))", "(:metric maximize (goal-achieved))", [], 0.3),
        ("(probabilistic 0.5 (done))", "(:goal-reward 3)", ["env.discount=0.5"], 2),
    ],
)
def test_gains_go_through_the_usual_conversion(effect, metric, words, value):
    action = f"(:action try :precondition (not (lost)) :effect {effect})"
    problem = task(action, "(done)", "", metric, *words)
    assert sspreg.solve(problem).optimal_value == pytest.approx(value)


@pytest.mark.parametrize(
    ("name", "discount", "action", "value"),
    [
        ("start-at-goal", None, "strike", 0.75),
        ("goal-reward-varies", None, "polish", 8),
        ("discount-prefers-death", 0.9, "walk", -1.9),
        ("goal-reward-only", None, "ford", 0.8),
        ("no-goal", 0.9, "fish", 5),
    ],
)
def test_rewards_worked_by_hand(name, discount, action, value):
    solution = sspreg.solve(read_ppddl(FAULTS / f"{name}.pddl", discount=discount))
    assert solution.optimal_value == pytest.approx(value)
    assert action in set(solution.to_frame().action)


def test_a_metric_weighs_its_functions():
    action = "(:functions (fuel)) (:action go :effect (and (done) (scale-down (fuel) 4)))"
    metric = "(:metric minimize (- (/ (total-time) 2) (* 3 (fuel))))"
    assert cost(task(action, "(done)", "(= (fuel) 8)", metric)) == 0.5 + 3 * 6


# In the last three, a prize is eaten up by its step, or a start at the goal could give up.
REWARD_SEEDS = [*range(110), 289, 432, 991]


def answer(drawn):
    """The mode in which sspreg reads a generated task, and its value or message."""
    write("task.pddl", drawn.text)
    keys = {"discount": drawn.discount, "give_up_cost": drawn.give_up_cost}
    try:
        solution = sspreg.solve(read_ppddl(Path("task.pddl"), **keys))
    except sspreg.InputError as error:
        return "refused", str(error)
    if solution.optimal_value is None:
        return "cost", solution.optimal_cost
    return "gains", solution.optimal_value


@pytest.mark.parametrize(
    ("draw", "seeds", "features"),
    [
        pytest.param(random_task, range(60), FEATURES, id="language"),
        pytest.param(random_reward_task, REWARD_SEEDS, REWARD_FEATURES, id="rewards"),
    ],
)
def test_generated_tasks_have_the_values_that_the_language_defines(draw, seeds, features):
    """Set PPDDL_TASKS=2000 for a long run."""
    if "PPDDL_TASKS" in os.environ:
        seeds = range(int(os.environ["PPDDL_TASKS"]))
    covered, wrong = set(), []
    for seed in seeds:
        drawn = draw(seed)
        right, (mode, found) = ppddl_oracle.optimal(drawn), answer(drawn)
        if mode != right.mode:
            agrees = False
        elif mode == "refused":
            agrees = re.search(right.value, found)
        else:
            agrees = found == pytest.approx(right.value, abs=1e-6)
        if not agrees:
            wrong.append(f"seed {seed}: {mode} {found}, and not {right.mode} {right.value}")
        covered |= drawn.features | right.notes
    assert not wrong, "\n".join(wrong)
    assert not features - covered
