"""Small problems that each tempt a learner into one kind of mistake."""

from typing import Annotated

import numpy as np

from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL, SSP
from sspreg.support.schema import Positive, Probability, Range, SeedNumber

Length = Annotated[int, Range(2, 10_000)]
Row = tuple[int, int, int, float, float]  # state, action, next state, probability, cost


def lottery(road: Length = 41, chance: Probability = 0.03) -> SSP:
    """A rare win. Walk a sure road of `road` steps, wait, or draw for the goal. A step costs 1."""
    rows: list[Row] = [(0, 0, 1, 1, 1), (0, 1, GOAL, chance, 1), (0, 1, 0, 1 - chance, 1)]
    rows += [(0, 2, 0, 1, 1), *_path(1, road, action=0)]
    return _problem(f"lottery {chance:g}, road of {road}", rows, ["walk", "draw", "wait"])


def shortcut(road: Length = 3, chance: Probability = 0.05, detour: Length = 60) -> SSP:
    """A rare loss. A shortcut of one step ends in a long detour by `chance`. A step costs 1."""
    rows: list[Row] = [(0, 0, 1, 1, 1), (0, 1, GOAL, 1 - chance, 1), (0, 1, road, chance, 1)]
    rows += [*_path(1, road, action=0), *_path(road, road + detour, action=0)]
    return _problem(f"shortcut {chance:g}, detour of {detour}", rows, ["walk", "cut"])


def corridor(depth: Length = 8, seed: SeedNumber = 0) -> SSP:
    """A deep route that looks bad at first, beside a slow one that costs 2 · `depth`.

    Each room has three doors, which cost 1/2. A hidden one leads on with probability 0.9, the
    others with 0.3, and a failure leads back to the start.
    """
    slow = 1 / (2 * depth)
    rows: list[Row] = [(0, 0, GOAL, slow, 1), (0, 0, 0, 1 - slow, 1), (0, 1, 1, 1, 1)]
    for room, hidden in enumerate(np.random.default_rng(seed).integers(3, size=depth), start=1):
        for door in range(3):
            onward = 0.9 if door == hidden else 0.3
            rows += [(room, 2 + door, room + 1, onward, 0.5), (room, 2 + door, 0, 1 - onward, 0.5)]
    return _problem(f"corridor of {depth}", rows, ["slow", "enter", "left", "middle", "right"])


def free_loop(states: Length = 2) -> SSP:
    """A ring that is free to walk. Leaving costs 1, and works with (s + 1)/(5 · states) in s."""
    rows: list[Row] = []
    for state in range(states):
        chance = (state + 1) / (5 * states)
        rows += [(state, 0, (state + 1) % states, 1, 0), (state, 1, GOAL, chance, 1)]
        rows += [(state, 1, state, 1 - chance, 1)]
    return _problem(f"free loop of {states}", rows, ["loop", "leave"])


def coupon(markup: Positive = 0.02, chance: Probability = 0.05) -> SSP:
    """A rare good outcome. Pay 10, or a share `markup` more that is waived by `chance`."""
    rows: list[Row] = [(0, 0, GOAL, 1, 10), (0, 1, GOAL, 1 - chance, 10 * (1 + markup))]
    return _problem(f"coupon {chance:g}", [*rows, (0, 1, GOAL, chance, 0)], ["plain", "coupon"])


def cheap_tries(cost: Positive = 0.0028, chance: Probability = 0.004) -> SSP:
    """Steps far cheaper than the rest. Pay 1, or try again and again for the goal at `cost`."""
    rows: list[Row] = [(0, 0, GOAL, 1, 1), (0, 1, GOAL, chance, cost), (0, 1, 0, 1 - chance, cost)]
    return _problem(f"cheap tries {chance:g}", rows, ["pay", "try"])


def tree(depth: Annotated[int, Range(1, 18)] = 6, seed: SeedNumber = 0) -> SSP:
    """A binary tree of `depth` levels, in which all of a route's noise is in its last step.

    A step down costs 0.01. A leaf's actions end the episode, and each costs 1 with a probability
    of its own, which is drawn uniformly from 0.2 to 0.8.
    """
    leaves = 2 ** (depth - 1)
    rows: list[Row] = [(s, a, 2 * s + 1 + a, 1, 0.01) for s in range(leaves - 1) for a in range(2)]
    chances = np.random.default_rng(seed).uniform(0.2, 0.8, (leaves, 2))
    for (leaf, action), chance in np.ndenumerate(chances):
        state = leaves - 1 + leaf
        rows += [(state, action, GOAL, chance, 1), (state, action, GOAL, 1 - chance, 0)]
    return _problem(f"tree of depth {depth}", rows, ["left", "right"])


def _path(first: int, end: int, action: int) -> list[Row]:
    """Sure steps through the states from `first` up to `end`, and then to the goal."""
    return [(s, action, s + 1 if s + 1 < end else GOAL, 1, 1) for s in range(first, end)]


def _problem(name: str, rows: list[Row], actions: list[str]) -> SSP:
    state, action, successor, probability, cost = np.array(rows).T
    start = np.arange(state.max() + 1) == 0
    return assemble(
        name, (state, action, successor, probability, cost), start, action_names=actions
    )
