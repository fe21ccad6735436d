"""`sspreg audit`: nothing fails with the printed constants, and each check can fail."""

import html
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES, by_step, learner, play, sampled_experience, setup

import sspreg
from sspreg.experiment.audit.admissibility import Admissibility, Constants
from sspreg.experiment.audit.checks import CHECKS, Violation
from sspreg.experiment.audit.truth import Truth
from sspreg.learning.briefing import FiniteHorizonBriefing
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL

BANDIT = "env=lower_bound env.states=2 env.actions=2 env.epsilon=0.1"
SMALL = "env=random_mdp env.states=3 env.costs=bernoulli"
QUICK = {"seeds": 2, "episodes": 300, "jobs": 1}


def verdicts(line, seeds=1):
    """Return the set of verdicts that each check got."""
    tables = [seed.tables["audit.csv"] for seed in play(f"{line} audit=true checkpoints=9", seeds)]
    return {name: {verdict for table in tables for verdict in table[name]} for name in CHECKS}


def failing(line, seeds=1):
    return {name for name, found in verdicts(line, seeds).items() if "fails" in found}


@pytest.mark.parametrize(
    "line",
    [
        "env=grid",
        "env=random_mdp",
        BANDIT,
        f"{BANDIT} episodes=1e15",
        f"{SMALL} algo=ulcvi horizon=3 terminal_cost=2 episodes=1e15",
    ],
)
def test_with_the_printed_constants_no_check_fails(line):
    found = verdicts(f"{line} algo.constants=paper")
    assert not any("fails" in own for own in found.values())
    assert all("holds" in found[name] for name in ("greedy", "optimism", "pessimism", "good_event"))
    assert ("holds" in found["goal_or_unknown"]) == (line == f"{BANDIT} episodes=1e15")
    assert ("holds" in found["known_pairs"]) == ("horizon=3" in line)


@pytest.mark.parametrize(
    "algo", ["ucbvi_reduction", "ucbvi_bernstein_reduction", "euler_reduction", "ulcvi_unknown_b"]
)
def test_nor_for_the_other_learners_with_theirs(algo):
    more = "algo.warmup_episodes=20" if "unknown" in algo else ""
    found = verdicts(f"{BANDIT} algo={algo} algo.constants=paper episodes=1e15 {more}")
    assert not any("fails" in own for own in found.values())
    assert all("holds" in found[name] for name in ("greedy", "optimism", "plans"))
    assert ("holds" in found["b_star_estimate"]) == ("unknown" in algo)


@pytest.mark.parametrize(
    ("line", "check"),
    [
        ("env=grid", "optimism"),
        ("env=grid episodes=300", "good_event"),
        ("env=grid episodes=300 algo.gap_term=0.0625", "pessimism"),
        ("env=grid episodes=3000 algo.repair_from=0", "optimism"),
        ("env=grid algo=q_learning episodes=300", None),
        ("env=grid algo=kl_ssp_proven episodes=1e6", None),
        ("env=grid algo=vi_ssp", "optimism"),
        ("env=grid algo=eb_ssp", "optimism"),
        (f"{BANDIT} algo.growth=1 episodes=400", "plans"),
        # Told a huge B*, it has a tiny ω, and with H = 1 an episode has many intervals.
        ("env=chain algo.b_star=1e9 algo.horizon_factor=1e-3 episodes=30", "intervals"),
        ("env=chain algo.b_star=1e9 algo.horizon_factor=1e-3 episodes=30", "known_pairs"),
        ("env=chain algo.horizon_factor=1e-3 episodes=300", "goal_or_unknown"),
        ("env=grid algo=ulcvi_unknown_b algo.estimate_factor=0.1 episodes=50", "b_star_estimate"),
    ],
)
def test_what_fails(line, check):
    assert check in failing(line, 2) if check else not failing(line, 2)


def on_one_state(outcomes, horizon, b_star, policy=0, **believed):
    """Audit a plan for a problem of one state, from estimates that are exact unless given."""
    problem = assemble("one state", outcomes, [1])
    task = FiniteHorizonBriefing(
        problem.first_pair, horizon=horizon, terminal_costs=np.array([8 * b_star]), bound=9 * b_star
    )
    exact = {"lower": [0], "costs": problem.mean_cost, "transitions": problem.transitions.toarray()}
    constants = Constants(b_star, 1, 100, 0.1, in_reduction=True)
    checker = Admissibility(Truth(problem, task, np.ones(1, bool)), constants)
    plan, seen = (
        sspreg.Plan(np.array([policy]), horizon=horizon),
        sspreg.Experience.blank(1, problem.pairs),
    )
    return checker.audit(plan, sspreg.PlanEstimates(**exact | believed), seen, 1)


def test_the_chance_to_miss_and_the_second_moment_against_a_closed_form():
    stay, horizon, b_star = 0.9, 3, 1e-3
    outcomes = 0, 0, [0, GOAL], [stay, 1 - stay], 1
    found = on_one_state(outcomes, horizon, b_star).findings
    moment = 0.1 * 1 + 0.09 * 4 + 0.081 * 9 + 0.729 * (3 + 8 * b_star) ** 2
    assert found["goal_or_unknown"][:2] == pytest.approx((0.729, 0.5))
    assert found["second_moment"][:2] == pytest.approx((moment, 2e5 * b_star**2 + 4 * b_star))
    assert on_one_state(outcomes, 7, 1.0).findings["goal_or_unknown"] == "holds"  # 0.9⁷ = 0.48


@pytest.mark.parametrize(
    ("believed", "accurate"),
    [
        ({"costs": [1 - 0.19]}, 1),  # B*/H = 0.2
        ({"costs": [1 - 0.21]}, 0),
        ({"costs": [[1]] * 9 + [[1.21]]}, 0),
        ({"transitions": [[0.5 - 0.0055, 0.5 + 0.0055]]}, 1),  # 1/(9H) = 0.0111
        ({"transitions": [[0.5 - 0.0056, 0.5 + 0.0056]]}, 0),
    ],
)
def test_when_a_pair_is_accurate(believed, accurate):
    audited = on_one_state((0, 0, [0, GOAL], 0.5, 1), 10, 2.0, **believed)
    assert audited.accurate_pairs == accurate
    assert audited.findings["second_moment"] == ("holds" if accurate else "vacuous")


def test_greedy_optimism_and_pessimism_name_the_step_and_forgive_rounding():
    outcomes = 0, [0, 1], GOAL, 1, [0.25, 0.5]

    def findings(excess):
        lower, q = [[0.25], [0.25 + excess]], [[0.3, 0.3], [0.3, 0.3 + excess]]
        return on_one_state(
            outcomes, 2, 1.0, 1, lower=lower, action_values=q, upper=[0.5 - excess]
        ).findings

    assert {findings(1e-12)[name] for name in ("greedy", "optimism", "pessimism")} == {"holds"}
    found = findings(0.125)
    assert found["optimism"] == Violation(0.375, 0.25, step=2, state=0)
    assert found["greedy"] == Violation(0.425, 0.3, step=2, state=0)
    assert found["pessimism"] == Violation(0.5, 0.375, step=1, state=0)


def test_the_true_values_against_dense_matrices():
    line = f"{SMALL} episodes=10"
    problem, ours, rng = setup(line).problem, learner(line), np.random.default_rng(0)
    plan = ours.learner.plan(sampled_experience(problem, [3] * 6, rng)[0], 1)
    truth = Truth(problem, ours.briefing, np.ones(3, bool))
    weights = np.eye(2)[plan.policy].reshape(-1, 6)
    found = truth.play(weights, plan.layer_ends, np.zeros(6, bool)).costs
    moves, best = problem.transitions.toarray()[:, :-1], ours.briefing.terminal_costs
    played = best
    for step, actions in reversed(list(enumerate(by_step(plan)))):
        best = (problem.mean_cost + moves @ best).reshape(3, 2).min(axis=1)
        played = (problem.mean_cost + moves @ played)[problem.first_pair[:-1] + actions]
        assert (*truth.optimal[step, :-1], *found[step]) == pytest.approx((*best, *played))
    assert len(plan.policy) > 1


def test_each_inequality_of_the_good_event_against_a_dense_transcription():
    line = f"{SMALL} algo=ulcvi horizon=4 terminal_cost=3 episodes=10"
    problem, task, rng = setup(line).problem, learner(line).briefing, np.random.default_rng(0)
    truth, parts = Truth(problem, task, np.ones(3, bool)), set()
    event = Admissibility(truth, Constants(1, 1, 10, 0.1, False))._good_event
    P, c, J = problem.transitions.toarray(), problem.mean_cost, truth.optimal[1:].T

    def sd(moves):
        return np.sqrt(np.maximum(moves @ J**2 - (moves @ J) ** 2, 0))

    for _ in range(400):
        seen, counts = sampled_experience(problem, [50] * 6, rng)
        log, b_c, B = (
            10 ** rng.uniform(-1.5, 1, 6),
            10 ** rng.uniform(-1, 0, 6),
            10 ** rng.uniform(-2, 1),
        )
        truth.task, rate, estimate = replace(task, bound=B), log[:, None] / 50, counts / 50
        holds = {
            "E^c": abs(seen.mean_cost - c) <= b_c,
            "E^cv": abs(seen.cost_variance**0.5 - (c * (1 - c)) ** 0.5) <= (12 * log / 50) ** 0.5,
            "E^p": abs(P - estimate) <= np.sqrt(2 * P * rate) + 2 * rate,
            "E^pv1": abs((estimate - P) @ J) <= sd(P) * np.sqrt(2 * rate) + 5 * B * rate,
            "E^pv2": abs(sd(P) - sd(estimate)) <= np.sqrt(12 * B**2 * rate) + 1e-7,
        }
        expected = next((name for name, own in holds.items() if not own.all()), None)
        assert getattr(event.check(seen, log, b_c), "part", None) == expected
        parts.add(expected)
    assert len(parts) == 6


@pytest.mark.renders
def test_the_command_changes_no_curve_and_says_where_optimism_first_fails(cli):
    words = "episodes=1000", "seeds=3", "env.cost=5"
    cli("run", *words, "out=plain")
    printed = " ".join(cli("audit", *words, "out=o").out.split())
    assert Path("o/regret.csv").read_bytes() == Path("plain/regret.csv").read_bytes()
    found = json.loads(cli("audit", *words, "out=o", "--json").out)["checks"]
    assert list(found) == list(CHECKS)
    assert (found["optimism"]["verdict"], found["pessimism"]["verdict"]) == ("fails", "not checked")
    plans = pd.read_csv("o/audit.csv").dropna(subset="plan")
    failed, first = plans[plans.optimism == "fails"], found["optimism"]["first"]
    assert (first["episode"], first["seed"]) == min(zip(failed.episode, failed.seed, strict=True))
    assert first["seed"] > failed.seed.min()
    assert f"{failed.seed.nunique()} of 3 seeds" in printed
    assert f"{len(failed)} of {len(plans)} plans" in printed
    assert f"step {first['step']}, state '{first['state']}'" in printed
    assert all(words in printed for words in ("δ allows 10%", "not a proof", "Lemma B.2"))
    assert plans.j_star.tolist() == pytest.approx([5 * 6.036476] * len(plans))
    assert (plans.policy_cost >= plans.j_star - 1e-9).all()
    assert Path("o/audit.png").stat().st_size > 5000


def test_a_users_learner_is_audited_through_its_estimates():
    found = sspreg.audit("algo=hoeffding", config_dir=EXAMPLES / "algorithms", **QUICK)["checks"]
    assert (found["greedy"]["verdict"], found["good_event"]["verdict"]) == ("holds", "not checked")
    assert found["optimism"]["plans"] == found["plans"]["plans"] > 20


class Silent(sspreg.FiniteHorizonLearner):
    def plan(self, experience, interval):
        return sspreg.Plan(None)


class Misshapen(Silent):
    def plan(self, experience, interval):
        return sspreg.Plan(None)

    def estimates(self, experience):
        return sspreg.PlanEstimates(np.zeros(3))


def test_a_learner_without_estimates_is_not_checked_and_wrong_ones_are_named():
    found = sspreg.audit(algo=Silent, **QUICK)["checks"]
    assert {name for name in found if found[name]["verdict"] != "not checked"} == {"plans"}
    with pytest.raises(
        sspreg.RunError, match=r"PlanEstimates.lower must have the shape \(\d+, 11\)"
    ):
        sspreg.audit(algo=Misshapen, **QUICK)


def test_a_sweep_lists_its_audits_and_a_large_problem_is_refused(cli):
    found = sspreg.audit(algo=["ulcvi_reduction", "kl_ssp"], **QUICK)
    assert [audit["algorithm"] for audit in found["audits"]] == ["kl_ssp", "ulcvi_reduction"]
    assert "too large to audit" in cli("audit", "env.rows=30", "env.cols=30", "out=o", status=2).err
    assert not Path("o").exists()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            "algo=ulcvi horizon=2 terminal_cost=500",
            "is 502, but H is only 2.",
        ),
        ("algo.b_star=1000", "Here the bound is 9,000, but H"),
        (
            "algo.b_star=1000 algo.terminal_factor=1",
            "Here the bound is 2,000, but H",
        ),
        (
            "algo.b_star=7 algo.terminal_factor=999",
            "Here the bound is 7,000, but H",
        ),
        ("algo.b_star=2", "It was given 2, which is below the true B* of 6.036."),
        ("algo.t_star=5", "It was given 5, which is below the true T*"),
        ("algo.b_star=7", None),
        ("algo=ulcvi horizon=9", None),
    ],
)
def test_an_assumption_of_the_paper_that_is_not_met_is_named(cli, keys, words):
    keys = *keys.split(), "algo.constants=paper", "episodes=3", "seeds=1"
    for command in "audit", "run":
        printed = " ".join(cli(command, *keys, f"out={command}").out.split())
        page = Path(command, "report.html").read_text("utf-8")
        assert printed.count("need not hold") == page.count("need not hold") == bool(words)
        assert not words or (words in printed and words in html.unescape(page))


def test_violations_are_in_the_problems_own_unit():
    def first_errors(cost):
        (seed,) = play(f"env.cost={cost} audit=true episodes=20 checkpoints=1", 1)
        found = pd.DataFrame(seed.tables["violations.csv"])
        return found[found.part == "E^c"].value.iloc[0]

    assert (first_errors(1), first_errors(20)) == (1, 20)  # of a pair that was never tried


def test_another_learner_is_not_held_to_the_paper(cli):
    keys = "episodes=200", "seeds=1", "trace=true"
    others = cli("audit", "algo=bernstein_ssp", "algo.constants=paper", "env.cost=0.001", *keys).out
    ours = cli("audit", *keys).out
    assert ["do not cover this learner" in " ".join(text.split()) for text in (others, ours)] == [
        True,
        False,
    ]
    assert "optimism failed" not in ours
