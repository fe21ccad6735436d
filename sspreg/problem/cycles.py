"""Improving a policy on cheap cycles, in decimal arithmetic of high precision.

Policy iteration in floating point takes two actions for equal if they differ by less than rounding.
Yet such a difference adds up when an action is repeated millions of times. That needs a cycle of
nearly equal actions which cost next to nothing, so each such cycle is solved again here.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal, localcontext

import numpy as np

from sspreg.problem.model import SSP
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.elimination import Effort, Step, eliminate
from sspreg.support.numerics.graph import strong_parts

# As shares of an action's value: its gap and its cost, for it to be looked at, and a real saving
_NEAR, _CHEAP, _SAVING = 1e-9, 1e-4, 1e-11
MOST_STATES = 300  # in one cycle
_MOST_WORK, _MOST_DIGITS = 3_000_000, 600
_SPARE_DIGITS = 15  # which rounding may spoil


def slowly_improved(problem: SSP, values: Floats, gaps: Floats, policy: Ints) -> Ints | None:
    """Return each state's pair in a better policy, if there is one. `values` are `policy`'s."""
    better, effort = policy.copy(), Effort(_MOST_WORK)
    with suppress(OverflowError):  # what is left has only the simpler tests of slow.py
        for pairs in _cheap_cycles(problem, values, gaps, policy):
            _improve(problem, values, pairs, better, effort)
    return None if np.array_equal(better, policy) else better


def _cheap_cycles(problem: SSP, values: Floats, gaps: Floats, policy: Ints) -> Iterator[Ints]:
    """Yield the pairs of each strongly connected part in which some choice might save something."""
    state, worth = problem.state_of_pair, values[problem.state_of_pair] + gaps
    candidate = (gaps <= _NEAR * worth) & (problem.mean_cost <= _CHEAP * worth) & (worth > 0)
    choice = candidate.copy()
    choice[policy] = False
    if not choice.any():
        return
    part = strong_parts(problem.graph, candidate).of_state[: problem.states]
    starts, ahead = problem.first_outcome[:-1], problem.next_state
    returns = np.logical_or.reduceat(
        np.append(part, -1)[ahead] == part[state][problem.pair_of_outcome], starts
    )
    candidate[policy] = True
    # Nothing can be saved in a part unless one of its pairs leads to a lower value.
    lowest = np.minimum.reduceat(np.append(values, 0)[ahead], starts)
    falls = candidate & (lowest < values[state] * (1 - _SAVING))
    wanted = np.intersect1d(part[state[choice & returns]], part[state[falls]])
    sizes = np.bincount(part)
    pairs = np.flatnonzero(candidate & np.isin(part[state], wanted[sizes[wanted] <= MOST_STATES]))
    pairs = pairs[np.argsort(part[state[pairs]], kind="stable")]
    if len(pairs):
        yield from np.split(pairs, np.flatnonzero(np.diff(part[state[pairs]])) + 1)


def _improve(problem: SSP, values: Floats, pairs: Ints, policy: Ints, effort: Effort) -> None:
    """Run policy iteration on one part. Leaving it ends play, at the value of the next state."""
    states = np.unique(problem.state_of_pair[pairs])
    rows = problem.transitions[pairs]
    # A policy is at most as slow as its rarest chances, one for each state, multiplied.
    digits = min(
        3 * _SPARE_DIGITS - len(states) * math.floor(math.log10(rows.data.min())), _MOST_DIGITS
    )
    with localcontext(prec=digits):
        options: list[dict[int, Step[Decimal]]] = [{} for _ in states]
        number = {state: index for index, state in enumerate(states.tolist())}
        for pair in pairs.tolist():
            step = _step(problem, values, pair, number)
            if step.moves or step.ending:
                options[number[problem.state_of_pair[pair]]][pair] = step.repeated()
        chosen, below = policy[states].tolist(), 1 - Decimal(10) ** (_SPARE_DIGITS - digits)
        while True:
            precise = eliminate([own[p] for own, p in zip(options, chosen, strict=True)], effort)
            effort.spend(rows.nnz)
            before = chosen.copy()
            for index, own in enumerate(options):
                least, pair = min((step.value(precise), pair) for pair, step in own.items())
                if least < precise[index] * below:
                    chosen[index] = pair
            if chosen == before:
                break
    if (np.array(precise, float) < values[states] * (1 - _SAVING)).any():
        policy[states] = chosen


def _step(problem: SSP, values: Floats, pair: int, number: dict[int, int]) -> Step[Decimal]:
    step = Step(Decimal(problem.mean_cost.item(pair)), Decimal(0), {})
    for outcome in range(problem.first_outcome[pair], problem.first_outcome[pair + 1]):
        chance, successor = (
            Decimal(problem.probability.item(outcome)),
            problem.next_state.item(outcome),
        )
        if successor not in number:
            step.ending += chance
            step.cost += chance * Decimal(values.item(successor) if successor < len(values) else 0)
        elif successor != problem.state_of_pair[pair]:
            step.moves[number[successor]] = step.moves.get(number[successor], 0) + chance
    return step
