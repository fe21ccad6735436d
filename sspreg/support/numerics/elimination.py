"""Solving J = c + P J by taking out one state after another, as Grassmann, Taksar and Heyman do.

Nothing is ever subtracted, so every value has nearly all its digits right, however slow the chain.
It works alike on floats and on decimals of any precision.
"""

import heapq
from decimal import Decimal
from typing import Generic, TypeVar

import numpy as np

Real = TypeVar("Real", float, Decimal)
_DENSE_FROM = 400  # multiplications, for the state that takes the fewest
_NUMPY_SPEED = 100  # times that of plain Python, on floats


class Step(Generic[Real]):
    """What one step from a state does. Staying in that state takes the rest of the chance."""

    def __init__(self, cost: Real, ending: Real, moves: dict[int, Real]) -> None:
        self.cost: Real = cost
        self.ending: Real = ending
        self.moves: dict[int, Real] = moves  # the chance of each other state

    def repeated(self) -> "Step[Real]":
        """Return the step that repeats this one until it leaves its state."""
        leaving = sum(self.moves.values(), self.ending)
        moves = {state: chance / leaving for state, chance in self.moves.items()}
        return Step(self.cost / leaving, self.ending / leaving, moves)

    def value(self, values: list[Real]) -> Real:
        return sum((chance * values[state] for state, chance in self.moves.items()), self.cost)


class Effort:
    """A limit on the multiplications. It counts work and not time, so results never vary."""

    def __init__(self, most: int) -> None:
        self.left = most

    def spend(self, work: int) -> None:
        self.left -= work
        if self.left < 0:
            raise OverflowError("the chain has too many links to eliminate")


def eliminate(chain: list[Step[Real]], effort: Effort) -> list[Real]:
    """Return each state's value. Raise ArithmeticError if the chain is endless, or too large."""
    steps = [Step(step.cost, step.ending, dict(step.moves)) for step in chain]
    sources: list[set[int]] = [set() for _ in steps]
    for state, step in enumerate(steps):
        for successor in step.moves:
            sources[successor].add(state)

    def work(state: int) -> int:
        return len(sources[state]) * (len(steps[state].moves) + 2)

    # Taking the state with the least work first keeps the chain sparse.
    queue: list[tuple[int, int]] = sorted((work(state), state) for state in range(len(steps)))
    order, rest = list[int](), list[int]()
    while queue:
        expected, state = heapq.heappop(queue)
        if work(state) > expected:
            heapq.heappush(queue, (work(state), state))
            continue
        if work(state) > _DENSE_FROM:
            rest = [state, *(other for _, other in queue)]
            break
        effort.spend(work(state) + 1)
        order.append(state)
        through = steps[state] = steps[state].repeated()
        for successor in through.moves:
            sources[successor].discard(state)
        for source in sources[state]:
            step = steps[source]
            chance = step.moves.pop(state)
            step.cost += chance * through.cost
            step.ending += chance * through.ending
            for successor, onward in through.moves.items():
                if successor != source:
                    step.moves[successor] = step.moves.get(successor, 0) + chance * onward
                    sources[successor].add(source)
    values = [step.cost for step in steps]
    for state, value in zip(rest, _dense_values(steps, rest, effort), strict=True):
        values[state] = value
    for state in reversed(order):
        values[state] = steps[state].value(values)
    return values


def _dense_values(steps: list[Step[Real]], states: list[int], effort: Effort) -> list[Real]:
    """Do the same in a matrix, for the states that are left once most lead to each other."""
    if not states:
        return []
    size, are_floats = len(states), isinstance(steps[states[0]].cost, float)
    effort.spend(size**3 // (3 * _NUMPY_SPEED if are_floats else 3))
    column = {state: index + 2 for index, state in enumerate(states)}
    table = np.zeros((size, size + 2), float if are_floats else object)  # cost, ending and moves
    for row, state in zip(table, states, strict=True):
        row[:2] = steps[state].cost, steps[state].ending
        row[[column[other] for other in steps[state].moves]] = list(steps[state].moves.values())
    with np.errstate(divide="raise", invalid="raise", over="raise"):
        for last in reversed(range(size)):
            through = table[last, : last + 2]
            through /= through[1:].sum()
            table[:last, : last + 2] += np.outer(table[:last, last + 2], through)
    values = table[:, 0]
    for index in range(1, size):
        values[index] += table[index, 2 : index + 2] @ values[:index]
    return values.tolist()
