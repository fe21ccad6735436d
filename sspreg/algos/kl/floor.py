"""The floor η under the costs, which makes a free loop worse than leaving it."""

from sspreg.algos.kl.memory import Memory
from sspreg.numerics.jit import helper


@helper
def set_floor(memory: Memory, new_episode: bool) -> bool:
    """Set η = 0.1 · unit · k^(−1/3), and return whether the values must start again from 0.

    The unit is a typical cost that a free loop cannot wear down, or 1 until anything has been paid.
    """
    totals, clock = memory.tally.totals[0], memory.clock[0]
    if new_episode:
        clock.fade = 0.1 * (totals.episodes + 1.0) ** (-1 / 3)
    if totals.cost > 0:
        clock.restart |= not clock.paid
        clock.paid = True
        clock.unit = min(totals.cost_square / totals.cost, totals.cost / (totals.episodes + 1))
    clock.floor = clock.unit * clock.fade
    clock.restart |= clock.top_up > 2 * clock.floor
    return clock.restart
