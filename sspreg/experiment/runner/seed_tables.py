"""The tables of a seed that has been played: its policies, and where it went and lost."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sspreg.engine.simulate import Trial
from sspreg.experiment.store.tables import KNOWN, PAIRS, THE_REST, Columns, from_tuples
from sspreg.learning.kinds import Delegator
from sspreg.problem.finite_horizon import FiniteHorizonSolution
from sspreg.problem.guessing import Seen, best_guess
from sspreg.problem.model import SSP
from sspreg.problem.policies import likeliest_actions, policy_cost
from sspreg.problem.solver import Solution
from sspreg.support.numerics.arrays import Ints

MOST_STATES = 200_000  # of one seed in policy.csv; those with the most visits are kept
MAX_DRAWN_STATES = 20_000
MOST_PAIRS, BUSIEST_PAIRS = 500, 10  # a seed's rows in pairs.csv, and those kept for their visits


def policies_of(
    problem: SSP, finite: FiniteHorizonSolution | None, trial: Trial
) -> tuple[Columns, float | None]:
    """Return the rows, and the exact cost of the best guess, unless it is improper."""
    first = problem.first_pair[:-1]
    last = None if trial.policy is None else likeliest_actions(trial.policy, problem.first_pair)
    guess = best_guess(_seen(problem, trial.outcomes), last)
    last_names = None if last is None else problem.action_names[first + last]
    guess_names, visits = problem.action_names[first + guess], np.add.reduceat(trial.visits, first)
    rows = policy_rows(problem.state_names, last_names, guess_names, visits)
    if finite:
        pairs, ends = (first + guess).astype(np.uint32)[None], np.array([finite.horizon])
        excess = float(problem.start @ finite.excess(pairs, ends))
        return rows, finite.optimal_cost + excess
    is_last = isinstance(trial.policy, np.ndarray) and np.array_equal(guess, trial.policy)
    return rows, trial.policy_cost if is_last else policy_cost(problem, guess)


def policy_rows(
    states: NDArray[Any], last: NDArray[Any] | None, guess: Any, visits: Ints
) -> Columns:
    """`states`, `last` and `guess` hold names. `last` is None if the learner does not say it."""
    visited = np.flatnonzero(visits)
    shown = np.sort(visited[np.argsort(-visits[visited], kind="stable")[:MOST_STATES]])
    return {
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


def has_map(problem: SSP) -> bool:
    """Whether a learner's visits are stored state by state, and drawn."""
    return problem.layout is not None and problem.states <= MAX_DRAWN_STATES


def pairs_of(problem: SSP, trial: Trial) -> Columns:
    """List the pairs that were played, those that lost most first."""
    visits, losses = trial.visits, trial.losses
    played = np.flatnonzero((visits > 0) | (losses > 0))
    played = played[np.lexsort((-visits[played], -losses[played]))]
    kept = np.arange(len(played)) < MOST_PAIRS - BUSIEST_PAIRS
    kept[
        np.flatnonzero(~kept)[np.argsort(-visits[played[~kept]], kind="stable")[:BUSIEST_PAIRS]]
    ] = True
    shown, rest = played[kept], played[~kept]
    names = problem.state_names[problem.state_of_pair[shown]], problem.action_names[shown]
    rows = list(zip(*names, visits[shown].tolist(), losses[shown].tolist(), strict=True))
    if len(rest):
        rows.append((THE_REST, "", int(visits[rest].sum()), float(losses[rest].sum())))
    cells = ((s, a, n, float(f"{loss / n:.15g}") if n else None, loss) for s, a, n, loss in rows)
    return from_tuples(PAIRS, list(cells))


def known_states(problem: SSP, solution: Solution, learner: Delegator) -> Columns:
    rows = [
        (
            problem.state_names[state],
            episodes,
            estimate * problem.cost_scale,
            solution.values[state],
        )
        for state, (episodes, estimate) in learner.findings.items()
    ]
    return from_tuples(KNOWN, rows)


def visits_of(problem: SSP, trial: Trial) -> Columns:
    first, unknown = problem.first_pair[:-1], np.full(problem.states, "", object)
    return {
        "state": problem.state_names,
        "visits": np.add.reduceat(trial.visits, first),
        "final_action": problem.action_names[first + trial.policy]
        if isinstance(trial.policy, np.ndarray)
        else unknown,
    }
