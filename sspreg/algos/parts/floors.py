"""A price for free loops."""

from sspreg.support.numerics.jit import helper


@helper
def loop_floor(scale: float, floor: float, mean_cost: float, visits: int, episodes: int) -> float:
    """Return scale · k^(−1/3) for a pair that costs at most `floor` and is played in a loop, or 0.

    The papers' own floors end a free loop too, but only after millions of steps or far more.
    """
    if mean_cost <= floor and visits > 100 * (episodes + 1):
        return scale / (episodes + 1) ** (1 / 3)
    return 0.0
