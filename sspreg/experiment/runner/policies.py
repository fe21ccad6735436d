"""The rows of policy.csv: a seed's last policy, and its best guess."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sspreg.engine.simulate import Trial
from sspreg.experiment.runner.setup import Setup
from sspreg.experiment.store.tables import Columns
from sspreg.problem.guessing import Seen, best_guess
from sspreg.problem.model import SSP
from sspreg.problem.policies import likeliest_actions, policy_cost
from sspreg.support.numerics.arrays import Ints

MOST_STATES = 200_000  # of one seed in policy.csv; those with the most visits are kept


def policies_of(setup: Setup, trial: Trial, seed: int) -> tuple[Columns, float | None]:
    """Return the rows, and the exact cost of the best guess, unless it is improper."""
    problem, first = setup.problem, setup.problem.first_pair[:-1]
    last = None if trial.policy is None else likeliest_actions(trial.policy, problem.first_pair)
    guess = best_guess(_seen(problem, trial.outcomes), last)
    last_names = None if last is None else problem.action_names[first + last]
    guess_names, visits = problem.action_names[first + guess], np.add.reduceat(trial.visits, first)
    rows = policy_rows(seed, problem.state_names, last_names, guess_names, visits)
    if setup.finite:
        pairs, ends = (first + guess).astype(np.uint32)[None], np.array([setup.finite.horizon])
        excess = float(problem.start @ setup.finite.excess(pairs, ends))
        return rows, setup.finite.optimal_cost + excess
    is_last = isinstance(trial.policy, np.ndarray) and np.array_equal(guess, trial.policy)
    return rows, trial.policy_cost if is_last else policy_cost(problem, guess)


def policy_rows(
    seed: int, states: NDArray[Any], last: NDArray[Any] | None, guess: Any, visits: Ints
) -> Columns:
    """`states`, `last` and `guess` hold names. `last` is None if the learner does not say it."""
    visited = np.flatnonzero(visits)
    shown = np.sort(visited[np.argsort(-visits[visited], kind="stable")[:MOST_STATES]])
    return {
        "seed": np.full(len(shown), seed),
        "state": states[shown],
        "action": np.full(len(shown), "", object) if last is None else last[shown],
        "best_guess": guess[shown],
        "visits": visits[shown],
    }


def _seen(problem: SSP, counts: Ints) -> Seen:
    """Only the outcomes that came about are taken from the problem, so this is what was seen."""
    happened = np.flatnonzero(counts)
    first = np.searchsorted(happened, problem.first_outcome)
    pair = np.searchsorted(problem.first_outcome, happened, "right") - 1
    paid = np.bincount(pair, counts[happened] * problem.cost[happened], problem.pairs).astype(float)
    return Seen(problem.first_pair, first, problem.next_state[happened], counts[happened], paid)
