"""Planting a rare good outcome where the learner has hardly looked: the lower bound's own argument.

Take a pair with the gap Δ in a state of the value J, which the learner tried n times. Give it a
free step to the goal with the chance p = Δ/(Δ + J) + 1/(n + 1). The pair is then the best, and a
seed misses that with the probability (1 − p)ⁿ. That foretells the new regret without playing.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sspreg.problem.model import GOAL, SSP
from sspreg.problem.solver import Solution
from sspreg.support.numerics.arrays import Ints
from sspreg.tools.stress.drawing import spread
from sspreg.tools.stress.sketch import NEW_ACTION, Row, Sketch, tidy, without


class Plant(NamedTuple):
    regret: float  # as foretold
    sketch: Sketch


def plants(sketch: Sketch, problem: SSP, solution: Solution, visits: Ints) -> Iterator[Plant]:
    """Yield a plant for each pair with a gap. `visits` has a row for each seed that was played."""
    of_states = np.add.reduceat(visits, problem.first_pair[:-1], axis=1)
    for pair in np.flatnonzero(solution.gaps):
        state = int(problem.state_of_pair[pair])
        gap, value, tries = solution.gaps[pair], solution.values[state], visits[:, pair]
        chance = float(gap / (gap + value) + 1 / (np.median(tries) + 1))
        if chance < 1:
            saving = value - (1 - chance) * (value + gap)
            missed = (1 - chance) ** tries
            regret = float(np.mean(missed * saving * (of_states[:, state] - tries)))
            key = state, int(pair - problem.first_pair[state])
            rest = [r._replace(chance=r.chance * (1 - chance)) for r in sketch if r.pair == key]
            yield Plant(regret, tidy([*without(sketch, key), *rest, Row(*key, GOAL, chance, 0)]))


def with_bait(sketch: Sketch, solution: Solution, rng: np.random.Generator) -> Sketch:
    """Add a sure way out, 1% to 100% costlier than the best, which a fooled seed will keep to."""
    state = int(rng.integers(len(solution.values)))
    cost = float(solution.values[state]) * (1 + spread(rng))
    return tidy([*sketch, Row(state, NEW_ACTION, GOAL, 1, cost)])
