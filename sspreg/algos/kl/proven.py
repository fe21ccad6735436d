"""The proven bound on an action's value, and the lower confidence bounds that it is made of.

Each is the least mean of X ≥ 0 within a KL radius of the samples, and a search that stops early
only makes it lower. docs/kl-ssp.md has the theorem.
"""

import math

from sspreg.algos.kl.floor import top_up
from sspreg.algos.kl.memory import Memory
from sspreg.support.numerics.arrays import Floats
from sspreg.support.numerics.jit import helper, kernel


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


@helper
def least_mean(values: Floats, weights: Floats, size: int, radius: float) -> float:
    """Return max over ν ≥ 0 of exp(E ln(X + ν) − r) − ν, for the first `size` values.

    Every ν gives a valid bound. The best makes ln E[1/(X + ν)] + E ln(X + ν) equal to r, and
    Newton's method looks for it, on logarithmic scales.
    """
    mean = variance = 0.0
    for index in range(size):
        mean += weights[index] * values[index]
    for index in range(size):
        variance += weights[index] * (values[index] - mean) ** 2
    if variance <= 1e-24 * mean**2:
        return mean * math.exp(-radius)
    shift, best = math.sqrt(variance / (2 * radius)), 0.0
    for _ in range(30):
        # Sums are taken about the mean, as the radius is 1e-14 at the largest counts.
        log = inverse = inverse_square = 0.0
        for index in range(size):
            excess = (values[index] - mean) / (mean + shift)
            log += weights[index] * math.log1p(excess)
            inverse -= weights[index] * excess / (1 + excess)
            inverse_square += weights[index] * (excess / (1 + excess)) ** 2
        best = max(best, mean + (mean + shift) * math.expm1(log - radius))
        divergence = log + math.log1p(inverse)
        slope = (inverse_square - inverse**2) / (1 + inverse) * shift / (mean + shift)
        if not (divergence > 0 and slope > 0):
            break
        step = math.log(divergence / radius) * divergence / slope
        if abs(step) < 1e-3 or (step < 0 and shift < 1e-6 * mean):
            break
        shift *= math.exp(min(max(step, -5.0), 2.0))
    return best


@helper
def least_mean_of_moments(mean: float, variance: float, radius: float) -> float:
    """Return a bound for any samples with this mean m and variance v.

    A mean μ is ruled out if a − q ln(1 + a/q) ≥ r, with a = m/μ − 1 and q = (v + (m − μ)²)/μ².
    Bisection returns only a μ that it has ruled out, or 0.
    """
    if variance == 0:
        return mean * math.exp(-radius)
    low, high = 0.0, mean
    for _ in range(60):
        middle = (low + high) / 2
        excess, square = (mean - middle) / middle, (variance + (mean - middle) ** 2) / middle**2
        if excess - square * math.log1p(excess / square) >= radius:
            low = middle
        else:
            high = middle
        if high - low <= 1e-3 * (mean - high):
            break
    return low
