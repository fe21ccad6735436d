"""What a traced run shows: how long its policy was poor, and whether optimism held."""

import math
from statistics import median_high
from typing import Any

import numpy as np

from sspreg.report.data.results import Result
from sspreg.support.numerics.arrays import Bools, Floats
from sspreg.support.numerics.statistics import mean

SETTLED, FAR, OPTIMISM = "policy settled by", "episodes far from optimal", "optimism failed"
_NEAR = 0.01  # of the optimal cost, unless an ε is given
_ROUNDING = 1e-9


def verdicts(result: Result, epsilon: float | None) -> dict[str, Any]:
    """Return the columns that a trace adds to the table."""
    settled, counts, failed = [], [], []
    for trace, optimum in result.traces:
        near = (_NEAR * optimum if epsilon is None else epsilon) + _ROUNDING * optimum
        if not np.isnan(trace["policy_cost"]).all():
            is_far = ~(trace["policy_cost"] <= optimum + near)
            last = np.flatnonzero(is_far).max(initial=-1)
            settled.append(np.append(trace["episode"], math.inf)[last + 1])
            counts.append(_episodes_far(trace["episode"], is_far))
        if not np.isnan(trace["start_value"]).all():
            failed.append(bool((trace["start_value"] > optimum * (1 + _ROUNDING)).any()))
    episode = median_high(settled) if settled else math.nan
    return {
        SETTLED: "never" if episode == math.inf else int(episode) if settled else "n/a",
        OPTIMISM: f"{np.mean(failed):.0%}" if failed else "n/a",
        FAR: mean(dict(enumerate(counts))),
    }


def _episodes_far(checkpoints: Floats, is_far: Bools) -> float:
    """Estimate the episodes whose policy was far from optimal, by the trapezoid rule."""
    between, before = np.diff(checkpoints, prepend=0) - 1, np.append(is_far[0], is_far[:-1])
    return float(is_far.sum() + between @ (before / 2 + is_far / 2))
