"""What a traced run shows: when its policy settled, and whether optimism held."""

import math
from statistics import median_high
from typing import Any

import numpy as np

from sspreg.report.results import Result

VERDICTS = ["policy settled by", "optimism failed"]
_NEAR = 0.01  # of the optimal cost, unless an ε is given
_ROUNDING = 1e-9


def verdicts(result: Result, epsilon: float | None) -> list[Any]:
    """Return the median episode from which the policy stays near the optimum, and the failures."""
    settled, failed = [], []
    for trace, optimum in result.traces:
        near = (_NEAR * optimum if epsilon is None else epsilon) + _ROUNDING * optimum
        if not np.isnan(trace["policy_cost"]).all():
            far = np.flatnonzero(~(trace["policy_cost"] <= optimum + near))
            settled.append(np.append(trace["episode"], math.inf)[far.max(initial=-1) + 1])
        if not np.isnan(trace["start_value"]).all():
            failed.append(bool((trace["start_value"] > optimum * (1 + _ROUNDING)).any()))
    episode = median_high(settled) if settled else math.nan
    return [
        "never" if episode == math.inf else int(episode) if settled else "n/a",
        f"{np.mean(failed):.0%}" if failed else "n/a",
    ]
