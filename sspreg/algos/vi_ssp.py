"""VI-SSP (Dann, Wei and Zimmert, 2023, Algorithm 4), with costs in the place of rewards."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sspreg.algos.parts.bonuses import burn_in_caveat
from sspreg.algos.parts.plans import any_least
from sspreg.algos.parts.settings import Delta
from sspreg.algos.parts.tally import (
    BLOCK,
    Tally,
    count_step,
    is_full,
    new_tally,
    next_moments,
    with_room,
)
from sspreg.learning.briefing import Briefing
from sspreg.learning.kinds import KernelAgent
from sspreg.learning.learners import Traits
from sspreg.support.numerics.arrays import Floats, Ints, Words, argmin_by_row
from sspreg.support.numerics.jit import helper
from sspreg.support.numerics.sampling import new_stream
from sspreg.support.schema import NonNegative


class Memory(NamedTuple):
    tally: Tally
    action_values: Floats  # Q, from 0; it never falls
    values: Floats  # V, for each state and the goal
    bound: Floats  # one number: B, from 1
    known_costs: Floats  # for each pair, or empty
    stream: Words
    confidence: float  # ln(SA/δ)
    variance_term: float  # c₁
    range_term: float  # c₂


@helper
def _choose(memory: Memory, state: int) -> int:
    first, end = memory.tally.first_pair[state], memory.tally.first_pair[state + 1]
    return any_least(memory.action_values, first, end, memory.stream) - first


@helper
def _update(memory: Memory, state: int, action: int, cost: float, next_state: int) -> bool:
    """Q ← max(Q, c + P̄V − b), where B is doubled until that is at most B."""
    tally = memory.tally
    first, end = tally.first_pair[state], tally.first_pair[state + 1]
    pair = first + action
    count_step(tally, state, pair, cost, next_state)
    played = tally.pairs[pair]
    mean, variance, _ = next_moments(tally, memory.values, pair)
    if len(memory.known_costs):
        mean += memory.known_costs[pair]
    else:
        mean += played.cost
        variance += played.cost_variance
    while mean - _bonus(memory, variance, played.visits) > memory.bound[0]:
        memory.bound[0] *= 2
    value = mean - _bonus(memory, variance, played.visits)
    memory.action_values[pair] = max(memory.action_values[pair], value)
    least = math.inf
    for other in range(first, end):
        least = min(least, memory.action_values[other])
    memory.values[state] = least
    return is_full(tally)


@helper
def _bonus(memory: Memory, variance: float, visits: int) -> float:
    """b = max(c₁ √(Var ι/n), c₂ B ι/n), with ι = ln(SA/δ) + ln ln max(Bn, e)."""
    bound = memory.bound[0]
    rate = (memory.confidence + math.log(max(math.log(bound * visits), 1.0))) / visits
    return max(memory.variance_term * math.sqrt(variance * rate), memory.range_term * bound * rate)


@dataclass(frozen=True, kw_only=True)
class VISettings:
    delta: Delta
    variance_term: NonNegative
    range_term: NonNegative


class VISSP(KernelAgent):
    """After each step, backs up the pair that it played. It needs no prior knowledge."""

    schema = VISettings
    traits = Traits(guaranteed_in=("ssp",))
    leaves_free_loops = False
    memory: Memory
    choose, update = staticmethod(_choose), staticmethod(_update)

    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        super().__init__(briefing, rng)
        c = VISettings(**settings)
        self.memory = Memory(
            tally=new_tally(briefing.first_pair),
            action_values=np.zeros(briefing.pairs),
            values=np.zeros(briefing.states + 1),
            bound=np.ones(1),
            known_costs=np.empty(0) if briefing.costs is None else briefing.costs,
            stream=new_stream(int(rng.integers(2**63))),
            confidence=math.log(briefing.states * briefing.most_actions / c.delta),
            variance_term=float(c.variance_term),
            range_term=float(c.range_term),
        )

    @property
    def settings(self) -> VISettings:
        memory = self.memory
        delta = self.briefing.states * self.briefing.most_actions / math.exp(memory.confidence)
        return VISettings(
            delta=delta, variance_term=memory.variance_term, range_term=memory.range_term
        )

    def attend(self) -> None:
        tally = self.memory.tally
        self.memory = self.memory._replace(tally=with_room(tally, tally.totals[0].moves + BLOCK))

    def drawn_among(self) -> Floats:
        return self.memory.action_values

    def final_actions(self) -> Ints:
        first_pair = self.briefing.first_pair
        return argmin_by_row(self.memory.action_values, first_pair) - first_pair[:-1]

    def optimistic_values(self) -> Floats:
        return self.memory.values[:-1]

    def details(self, episodes: int) -> dict[str, float | None]:
        return {"b_star_estimate": float(self.memory.bound[0])}

    def caveat(self, steps: float) -> str | None:
        return burn_in_caveat(self.memory.range_term * self.memory.confidence, self.briefing, steps)
