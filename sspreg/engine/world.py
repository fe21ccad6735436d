"""The true model, laid out for playing plans. An agent needs only its alias tables."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sspreg.engine.aliases import Aliases, build_aliases, outcomes_of, plain_aliases
from sspreg.problem.model import SSP
from sspreg.problem.policies import Mixture
from sspreg.support.numerics.arrays import Floats, Indices, Ints, owners
from sspreg.support.numerics.jit import brief_kernel


class World(NamedTuple):
    """Rows of outcomes to draw from, which are numbered as in the alias tables."""

    aliases: Aliases
    goal: int
    start_row: int
    first_outcome: Ints  # for each row
    # for each outcome
    probability: Floats
    pair: Indices
    source: Indices
    next_state: Indices
    # A multinomial draw visits a row's outcomes rarest first. Each then takes at most half of what
    # is left, and no small probability is computed as 1 minus a large one.
    rarest_first: Indices
    share: Floats

    def starting_in(self, state: int) -> "World":
        """Return a world in which episodes may start anywhere, with this state as its start."""
        row = len(self.first_outcome) - 1 - self.goal + state
        return self._replace(aliases=self.aliases._replace(start_row=row), start_row=row)


@lru_cache(maxsize=2)
def plain_world(problem: SSP, anywhere: bool) -> World:
    """Return the world for all but randomised policies. The seeds of one problem share it."""
    return build_world(problem, anywhere)


def build_world(problem: SSP, anywhere: bool = False, mixture: Mixture | None = None) -> World:
    first, probability, next_state = outcomes = outcomes_of(problem, anywhere, mixture)
    starts = len(probability) - len(problem.probability)
    pair = owners(problem.first_outcome).astype(np.uint32)
    source = problem.state_of_pair.astype(np.uint32)[pair]
    rarest_first = np.lexsort((probability, owners(first))).astype(np.uint32)
    share = probability[rarest_first]
    _share_out(first, share)
    return World(
        aliases=build_aliases(outcomes, problem.states)
        if mixture
        else plain_aliases(problem, anywhere),
        goal=problem.states,
        start_row=len(first) - 2,
        first_outcome=first,
        probability=probability,
        pair=np.pad(pair, (0, starts)),
        source=np.pad(source, (0, starts), constant_values=problem.states),
        next_state=next_state,
        rarest_first=rarest_first,
        share=share,
    )


@brief_kernel
def _share_out(first: Ints, chances: Floats) -> None:
    """Divide each chance by the sum of itself and the later ones of its row."""
    for row in range(len(first) - 1):
        left = 0.0
        for index in range(first[row + 1] - 1, first[row] - 1, -1):
            left += chances[index]
            chances[index] /= left
