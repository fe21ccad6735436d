"""The practical bound on an action's value. docs/kl-ssp.md explains it, term by term."""

import math

from sspreg.algos.kl.floor import top_up
from sspreg.algos.kl.memory import Bound, Estimate, Memory
from sspreg.algos.parts.tally import next_moments
from sspreg.support.numerics.jit import helper


@helper
def measure(memory: Memory, pair: int, estimate: Estimate) -> float:
    """Set the mean m and the variance v of cost + J(next state), and return the least such J."""
    played = memory.tally.pairs[pair]
    estimate.centre, estimate.variance, least = next_moments(memory.tally, memory.values, pair)
    if len(memory.known_costs):
        estimate.known = memory.known_costs[pair] + top_up(memory, pair, memory.known_costs[pair])
    else:
        estimate.centre += played.cost + top_up(memory, pair, played.cost)
        estimate.variance += played.cost_variance
    return least


@helper
def neglect_of_state(memory: Memory, state: int) -> float:
    """g = ln(the most that was paid in any one state/what was spent in this one), or 0."""
    here, clock = memory.tally.states[state], memory.clock[0]
    clock.most_paid = max(clock.most_paid, here.cost)
    return math.log(max(clock.most_paid / _spent(memory, here.cost, here.visits), 1.0))


@helper
def note_outcomes(memory: Memory, state: int, least: float) -> None:
    """Keep a state's best outcome and its noise, once all its pairs have been measured."""
    tally, last, first = memory.tally, memory.last[state], memory.tally.first_pair[state]
    last.best_outcome = least if len(memory.known_costs) else least + tally.totals[0].cheapest
    noise = 0.0
    for pair in range(first, tally.first_pair[state + 1]):
        noise += tally.pairs[pair].visits * memory.estimates[pair - first].variance
    memory.clock[0].noise += noise - last.noise
    last.noise = noise


@helper
def bonus(memory: Memory, state: int, pair: int, estimate: Estimate) -> float:
    """Return √(2vy/n + (RF/n)²)/m: the margins for noise, and for an outcome that was never met."""
    if not estimate.centre:
        return 0.0
    c, last, habit = memory.constants, memory.last[state], _habit(memory, state, pair)
    neglect = last.route * (1 - habit) - math.log(habit)  # ℓ
    noisy_habit = habit * _share_of_noise(memory, pair, estimate.variance)  # ρf
    budget = neglect + last.route * noisy_habit + c.margin / 4 * (1 - habit + noisy_habit)  # y
    mean, per_visit = estimate.centre, 1 / memory.tally.pairs[pair].visits
    unseen = _never_seen(c, neglect, habit)  # F
    rarity = neglect + last.route * habit - c.log_pairs  # ln(1/f) + g − ln SA
    if rarity > 0:  # an outcome as good as the best one seen here would save the share σ of m
        unseen = max(unseen, (1 - last.best_outcome / mean) * rarity)
    # R/m = 1 + v/m². On a free route m shrinks towards 0, and its square would get there first.
    spread = estimate.variance / mean / mean
    return math.sqrt(2 * spread * budget * per_visit + ((1 + spread) * unseen * per_visit) ** 2)


@helper
def _habit(memory: Memory, state: int, pair: int) -> float:
    """f: the pair's share of what its state has spent, or of its exits, whichever is less."""
    here, played = memory.tally.states[state], memory.tally.pairs[pair]
    spent = _spent(memory, played.cost * played.visits, played.visits)
    of_spending = spent / _spent(memory, here.cost, here.visits)
    return min(of_spending, (played.exits + 1) / (here.exits + 1), 1.0)


@helper
def _share_of_noise(memory: Memory, pair: int, variance: float) -> float:
    """ρ: the variance of the pair's steps until one exits, over that of an episode's cost."""
    played, episodes = memory.tally.pairs[pair], memory.tally.totals[0].episodes
    own = variance * (played.visits + 1.0) * (episodes + 1.0)
    return own / max(memory.clock[0].noise * (played.exits + 1.0), own) if own else 0.0


@helper
def _never_seen(c: Bound, neglect: float, habit: float) -> float:
    """z²/(z + D): the budget for a free step to the goal."""
    budget = neglect + c.margin * (1 - habit)  # z
    return budget**2 / (budget + c.delay) if budget else 0.0


@helper
def _spent(memory: Memory, cost: float, steps: int) -> float:
    """With the floor added to each step, free ones count for something too."""
    return cost + memory.clock[0].floor * steps
