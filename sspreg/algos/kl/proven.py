"""The proven bound on an action's value. docs/kl-ssp.md has the theorem."""

import math

from sspreg.algos.kl.bounds import least_mean, least_mean_of_moments
from sspreg.algos.kl.floor import top_up
from sspreg.algos.kl.memory import Memory
from sspreg.support.numerics.jit import kernel


@kernel
def proven_value(memory: Memory, pair: int) -> float:
    """Q = lower(cost) + the top-up + lower(J(next state)), with n r = ln(2S (2n + 1)/δ)."""
    played = memory.tally.pairs[pair]
    radius = (memory.constants.confidence + math.log(2.0 * played.visits + 1)) / played.visits
    if len(memory.known_costs):
        cost = mean_cost = memory.known_costs[pair]
    else:
        cost = least_mean_of_moments(played.cost, played.cost_variance, radius)
        mean_cost = played.cost
    size, move = 0, played.head
    while move:
        entry = memory.tally.moves[move]
        memory.samples[0, size] = memory.values[entry.next_state]
        memory.samples[1, size] = entry.count / played.visits
        size, move = size + 1, entry.link
    future = least_mean(memory.samples[0], memory.samples[1], size, radius)
    return cost + top_up(memory, pair, mean_cost) + future
