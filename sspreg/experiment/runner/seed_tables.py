"""The tables of a seed that has been played: its policies, and where it went and lost."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sspreg.engine.simulate import Trial
from sspreg.experiment.runner.setup import Findings
from sspreg.experiment.store.tables import KNOWN, PAIRS, POLICY, THE_REST, Columns, from_tuples
from sspreg.learning.kinds import Delegator
from sspreg.problem.finite_horizon import FiniteHorizonSolution
from sspreg.problem.guessing import NO_GUESS, Seen, best_guess
from sspreg.problem.model import SSP
from sspreg.problem.policies import chance_of_meeting, likeliest_actions, policy_cost
from sspreg.problem.solver import Solution
from sspreg.support.numerics.arrays import Ints

MOST_STATES = 200_000  # of one seed in policy.csv; those with the most visits are kept
MAX_DRAWN_STATES = 20_000
MOST_PAIRS, BUSIEST_PAIRS = 500, 10  # a seed's rows in pairs.csv, and those kept for their visits


def policies_of(problem: SSP, finite: FiniteHorizonSolution | None, trial: Trial) -> Findings:
    """Return policy.csv, and what its guesses cost, with the first action where it has none."""
    seen = _seen(problem, trial.outcomes)
    last = None if trial.policy is None else likeliest_actions(trial.policy, problem.first_pair)
    guess = listed_guess(seen)
    rows = policy_rows(seen, problem.state_names, problem.action_names, last, guess)
    lacks = guess == NO_GUESS
    is_last = isinstance(trial.policy, np.ndarray) and np.array_equal(guess, trial.policy)
    numbers = {
        "final_policy_cost": trial.policy_cost,
        "best_guess_cost": trial.policy_cost
        if is_last and not finite
        else guess_cost(problem, finite, guess),
        "best_guess_states": int((~lacks).sum()),
    }
    if not (lacks.all() or finite):
        numbers["best_guess_lacking"] = chance_of_meeting(problem, np.maximum(guess, 0), lacks)
    return Findings(numbers, {POLICY: rows})


def guess_after(problem: SSP, outcomes: Ints) -> Ints:
    return listed_guess(_seen(problem, outcomes))


def guess_cost(problem: SSP, finite: FiniteHorizonSolution | None, guess: Ints) -> float | None:
    """Return the exact cost of a guess, if it is proper."""
    if (guess == NO_GUESS).all():
        return None
    played = np.maximum(guess, 0)
    if finite is None:
        return policy_cost(problem, played)
    pairs, ends = (problem.first_pair[:-1] + played).astype(np.uint32), np.array([finite.horizon])
    return finite.optimal_cost + float(problem.start @ finite.excess(pairs[None], ends))


def listed_guess(seen: Seen, discount: float | None = None) -> Ints:
    """Return the best guess as policy.csv has it."""
    guess, listed = np.full(len(seen.first_pair) - 1, NO_GUESS), _listed(seen)
    guess[listed] = best_guess(seen, discount)[listed]
    return guess


def policy_rows(
    seen: Seen, states: NDArray[Any], actions: NDArray[Any], last: Ints | None, guess: Ints
) -> Columns:
    """`states` and `actions` name the states and the pairs. `last` is the learner's own policy."""
    shown = _listed(seen)
    first, has_guess = seen.first_pair[shown], guess[shown] != NO_GUESS
    guessed = first + np.maximum(guess[shown], 0)
    return {
        "state": states[shown],
        "action": np.full(len(shown), "", object) if last is None else actions[first + last[shown]],
        "best_guess": np.where(has_guess, actions[guessed], ""),
        "visits": seen.state_visits[shown],
        "tries": np.where(has_guess, seen.visits[guessed], 0).astype(object),
    }


def _listed(seen: Seen) -> Ints:
    visits = seen.state_visits
    visited = np.flatnonzero(visits)
    return np.sort(visited[np.argsort(-visits[visited], kind="stable")[:MOST_STATES]])


def _seen(problem: SSP, outcomes: Ints) -> Seen:
    """Only the outcomes that came about are taken from the problem, so this is what was seen."""
    happened = np.flatnonzero(outcomes)
    first = np.searchsorted(happened, problem.first_outcome)
    pair = np.searchsorted(problem.first_outcome, happened, "right") - 1
    times, cost = outcomes[happened], problem.cost[happened]
    sums = (
        np.bincount(pair, times * paid, problem.pairs).astype(float) for paid in (cost, cost**2)
    )
    visits = np.add.reduceat(outcomes, problem.first_outcome[:-1])
    return Seen(problem.first_pair, first, problem.next_state[happened], times, visits, *sums)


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
