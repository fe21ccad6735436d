"""The floor η under the costs, which makes a free loop worse than leaving it."""

from sspreg.algos.kl.memory import Memory
from sspreg.algos.parts.tally import seen_graph
from sspreg.support.numerics.graph import looping
from sspreg.support.numerics.jit import helper

# With this, the floor starts at a thousandth of a typical cost. A learner then leaves a free loop
# after some thousands of steps, and few real costs are so small that the floor distorts them.
HEAD_START = 1e6


@helper
def top_up(memory: Memory, pair: int, cost: float) -> float:
    """Return what raises a pair's mean cost to the floor, or 0 if it needs no floor."""
    clock = memory.clock[0]
    if cost >= clock.floor or memory.can_leave[pair]:
        return 0.0
    clock.top_up = max(clock.top_up, clock.floor - cost)
    return clock.floor - cost


def review_floor(memory: Memory) -> None:
    """Free from the floor those cheap pairs that lie on no cheap loop without a way out.

    A pair that is first tried, or turns cheap, after this has the floor. So has any loop that it
    closes.
    """
    tally, clock = memory.tally, memory.clock[0]
    if clock.paid and not clock.restart:  # until then, the values have no unit
        clock.highest = max(clock.highest, float(memory.values.max()))
    costs = memory.known_costs if len(memory.known_costs) else tally.pairs["cost"]
    cheap = (tally.pairs["visits"] > 0) & (costs < clock.floor)
    memory.can_leave[:] = cheap & ~looping(seen_graph(tally), cheap) if cheap.any() else False


@helper
def set_floor(memory: Memory, new_episode: bool) -> bool:
    """Set η = 0.1 u (k + head start)^(−1/3), and return whether the values must start again from 0.

    The unit u is a typical cost, which free steps do not lower. It is 1 until anything is paid.
    """
    totals, clock = memory.tally.totals[0], memory.clock[0]
    if new_episode:
        clock.fade = 0.1 * (totals.episodes + 1.0 + HEAD_START) ** (-1 / 3)
    if totals.cost > 0:
        clock.restart |= not clock.paid
        clock.paid = True
        of_episode = max(totals.cost / (totals.episodes + 1), clock.highest)
        clock.unit = min(totals.cost_square / totals.cost, of_episode)
    clock.floor = clock.unit * clock.fade
    clock.restart |= clock.top_up > 2 * clock.floor
    return clock.restart
