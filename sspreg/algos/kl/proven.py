"""The proven bound on an action's value. docs/kl-ssp.md has the theorem."""

import math

from sspreg.algos.kl.bounds import least_mean, least_mean_of_moments
from sspreg.algos.kl.memory import Memory
from sspreg.numerics.jit import kernel


@kernel
def proven_value(memory: Memory, pair: int) -> float:
    """Q = lower(cost) + max(η − ĉ, 0) + lower(J(next state)), with n r = ln(2S (2n + 1)/δ)."""
    played, clock = memory.tally.pairs[pair], memory.clock[0]
    radius = (memory.constants.confidence + math.log(2.0 * played.visits + 1)) / played.visits
    if len(memory.known_costs):
        cost = mean_cost = memory.known_costs[pair]
    else:
        cost, mean_cost = (
            least_mean_of_moments(played.cost, played.cost_variance, radius),
            played.cost,
        )
    top_up = max(clock.floor - mean_cost, 0.0)
    clock.top_up = max(clock.top_up, top_up)
    size, move = 0, played.head
    while move:
        entry = memory.tally.moves[move]
        memory.samples[0, size] = memory.values[entry.next_state]
        memory.samples[1, size] = entry.count / played.visits
        size, move = size + 1, entry.link
    return cost + top_up + least_mean(memory.samples[0], memory.samples[1], size, radius)
