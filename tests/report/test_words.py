"""Every sentence of the summary, on data where it is true and on data where it must not appear."""

from dataclasses import replace

import numpy as np
import pytest
from support import made_up_seed, setup

from sspreg.experiment.config.job import ReportSettings
from sspreg.report.data.columns import Frame
from sspreg.report.data.labels import labelled
from sspreg.report.data.results import Result
from sspreg.report.data.shorthand import groups_of
from sspreg.report.data.standings import standings_of
from sspreg.report.tables.summaries import brief_table
from sspreg.report.text.answer import of_winners
from sspreg.report.text.words import summary_in_words

OPTIMUM = setup("env=grid").solution.optimal_cost


def result(line="algo=kl_ssp", regret=lambda k: k**0.5, scales=(1, 1, 1), **entry):
    """A made-up run on the grid, in which an episode costs 7 and then, from K/2 on, 6."""
    ready = setup(f"{line} seeds={len(scales)}")
    seeds, half = {}, ready.job.settings.episodes / 2
    for number, scale in enumerate(scales):
        seed = made_up_seed(ready, number, lambda k, s=scale: s and s * regret(k))
        curve = seed.tables["regret.csv"]
        curve["cost"] = 6.0 * curve["episode"] + np.minimum(curve["episode"], half)
        costs = {"best_guess_cost": 6.5, "final_policy_cost": 6.5}
        seeds[number] = replace(seed, entry=replace(seed.entry, **costs | entry))
    return Result(ready.blank_summary(), None, seeds, set(seeds))


def simulated(optimal_cost):
    run = result()
    problem = replace(run.summary.problem, b_star=np.nan, optimal_cost=optimal_cost)
    return replace(run, summary=replace(run.summary, problem=problem))


def standings(results, **keys):
    settings = ReportSettings(**keys)
    return standings_of(groups_of(Frame(labelled(results)), settings), settings)


def said(*results, **keys):
    return " ".join(summary_in_words(standings(results, **keys)))


OLD = {"best_guess_cost": None, "absent": frozenset({"best_guess_cost"})}
UNFINISHED = {"scales": (1, 1, None)}
CASES = {
    "Pseudo-regret is the expected extra cost": (
        lambda: said(result()),
        lambda: said(result(), metric="regret"),
    ),
    "Regret is the total cost": (lambda: said(result(), metric="regret"), lambda: said(result())),
    "The total cost is what": (lambda: said(result(), metric="cost"), lambda: said(result())),
    "known only if you give env.optimal_cost": (
        lambda: said(simulated(np.nan), metric="cost"),
        lambda: said(result(), metric="cost"),
    ),
    "rests on the optimal cost that you gave": (
        lambda: said(simulated(6.0), metric="regret"),
        lambda: said(simulated(np.nan), metric="cost"),
    ),
    "has 11 states and 44 state-action pairs. Its optimal policy pays at most B* = 6.04": (
        lambda: said(result()),
        lambda: said(simulated(6.0), metric="regret"),
    ),
    "takes at most T* = 6.04 steps": (
        lambda: said(result()),
        lambda: said(result("algo=ulcvi horizon=9")),
    ),
    "cut off after 9 steps": (lambda: said(result("algo=ulcvi horizon=9")), lambda: said(result())),
    "In the last 2,000 episodes, kl_ssp paid 6 in all 3 seeds an episode.": (
        lambda: said(result()),
        lambda: said(result(**UNFINISHED)),
    ),
    "In the last episode, kl_ssp paid": (
        lambda: said(result("algo=kl_ssp episodes=2")),
        lambda: said(result()),
    ),
    f"The optimal policy pays {OPTIMUM:.4g}": (
        lambda: said(result()),
        lambda: said(simulated(np.nan), metric="cost"),
    ),
    "From K = 1,000 to 10,000, pseudo-regret was multiplied by 3.16. Growth like √K would give 3": (
        lambda: said(result()),
        lambda: said(result(**UNFINISHED)),
    ),
    "multiplied by 10 for eb_ssp and 3.16 for kl_ssp": (
        lambda: said(result(), result("algo=eb_ssp", float)),
        lambda: said(result(), result("algo=eb_ssp", float, **UNFINISHED)),
    ),
    "was multiplied by 1.": (
        lambda: said(result(regret=lambda k: 5)),
        lambda: said(result(regret=lambda k: 0), result("algo=eb_ssp checkpoints=2", lambda k: 5)),
    ),
    "The best guess in policy.csv costs 6.5": (lambda: said(result()), lambda: said(result(**OLD))),
    "where the optimal policy costs 6.036, and not from the adversary's starts": (
        lambda: said(result("algo=kl_ssp starts=worst")),
        lambda: said(result()),
    ),
    "at most H steps, but the guess was chosen as if there were no horizon": (
        lambda: said(result("algo=ulcvi horizon=9")),
        lambda: said(result()),
    ),
    "In 3 of 3 seeds of kl_ssp on grid 3×4, the best guess may never reach the goal, or costs": (
        lambda: said(result(best_guess_cost=7.2)),
        lambda: said(result(best_guess_cost=7.1), result("algo=eb_ssp", **OLD)),
    ),
    "may never reach the goal": (
        lambda: said(result(best_guess_cost=None, final_policy_cost=None)),
        lambda: said(result(final_policy_cost=None)),
    ),
    # √((B*² + B*) 44 K) ℓ and T*⁵ 11 · 44 ℓ⁶/B*², with ℓ = ln(440 K T*) and B* = T* = 6.036
    "the one that grows like √K is 73,900, and the other is 2.66e12": (
        lambda: said(result("env=grid")),
        lambda: said(result(), result("algo=ulcvi_unknown_b"), result("algo=ulcvi horizon=9")),
    ),
    "overtakes the other only at about K = 1e25": (
        lambda: said(result("env=grid")),
        lambda: said(result("algo=euler_reduction")),
    ),
    "ulcvi_reduction is given B*, T* and K. It plays with tuned constants, and has no guarantee": (
        lambda: said(result("env=grid")),
        lambda: said(result("algo.constants=paper")),
    ),
    "It has the constants for which its guarantee is stated.": (
        lambda: said(result("algo.constants=paper algo.delta=0.01")),
        lambda: said(result("algo.constants=paper b_star_factor=0.5"), result("algo=eb_ssp")),
    ),
    "no guarantee, as it differs from the paper constants in algo.horizon_term": (
        lambda: said(result("algo.constants=paper algo.horizon_term=0")),
        lambda: said(result("algo.horizon_term=1"), result("algo.constants=paper")),
    ),
    "the paper's theorem bounds": (
        lambda: said(result("algo.constants=paper")),
        lambda: said(result("algo.constants=paper algo.horizon_term=0")),
    ),
    "a chosen value for B*, T*, K and the true costs": (
        lambda: said(result("b_star_factor=2 +algo.known_costs=true"), result()),
        lambda: said(result("b_star_factor=2"), result("+algo.known_costs=true")),
    ),
    "may need more than 10,000 episodes to learn: ": (
        lambda: said(result("algo.constants=paper")),
        lambda: said(result("env=grid")),
    ),
    "was made an SSP with costs: a step costs": (
        lambda: said(result("env=river_swim algo=kl_ssp")),
        lambda: said(result()),
    ),
    "'Too few seeds' means that the test finds no significant difference": (
        lambda: said(result(scales=(3, 3.6, 4.2)), result("algo=eb_ssp", scales=(4, 10, 33))),
        lambda: said(result(scales=(3, 3.6, 4.2)), result("algo=eb_ssp", scales=(3.1, 3.6, 4.3))),
    ),
    "The 0.95 quantile needs at least 59 seeds, and there are only": (
        lambda: said(result("algo=kl_ssp checkpoints=2", scales=[1] * 58), quantile=0.95),
        lambda: said(result("algo=kl_ssp checkpoints=2", scales=[1] * 59), quantile=0.95),
    ),
}


@pytest.mark.parametrize("sentence", CASES)
def test_a_sentence_appears_only_where_it_is_true(sentence):
    where_true, where_not = CASES[sentence]
    assert sentence in where_true()
    assert sentence not in where_not()


def test_a_large_sweep_gets_no_sentence_for_each_job():
    assert "paid" not in said(*(result(f"algo=kl_ssp algo.patience={n}") for n in range(1, 8)))


def test_columns_that_say_nothing_are_dropped():
    def header(*results):
        return set(brief_table(standings(results)).header)

    idle = {"minus best", "unfinished", "median", "worst"}
    assert not idle & header(result())
    assert idle <= header(
        result(scales=(1, 2, 3)), result("algo=eb_ssp"), result("env=grid", **UNFINISHED)
    )


def answer(*results):
    return " ".join(of_winners(standings(results)))


@pytest.mark.parametrize(
    ("scales", "verdict"),
    [
        (
            [(3, 3.1, 2.9)],
            "all 3 seeds, against 300 ± 25 for the next, eb_ssp. The difference is significant.",
        ),
        (
            [(0.5, 1, 4.5)],
            "200 (0 to 811) for the next, eb_ssp. The difference is not significant.",
        ),
        ([(3, 3.1, 2.9), (1, 2, 90)], "is significant, but the difference from uniform is not."),
        ([(3,)], "One seed is too few to test the difference."),
        ([(1, 1, 1)], "eb_ssp and kl_ssp share the least mean pseudo-regret: 100."),
        ([(3, 3.1, 2.9), (0.1, 0.1, None)], "leaving uniform aside, kl_ssp has the least"),
    ],
)
def test_the_answer_names_the_best_learner(scales, verdict):
    names = "eb_ssp", "uniform"
    rivals = [result(f"algo={name}", scales=own) for name, own in zip(names, scales, strict=False)]
    assert verdict in answer(result(), *rivals)
