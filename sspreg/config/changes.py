"""Released keys that now act together with a default which their release did not have."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from sspreg.config.job import Job
from sspreg.config.overrides import show
from sspreg.config.usercode import is_built_in


class Change(NamedTuple):
    key: str
    partner: str  # the newer key
    neutral: Any  # the partner's value at which `key` means what it did
    effect: str  # what the partner does otherwise


_LOOPS = "also puts a floor under the costs of a loop"
_CHANGES = [
    Change("log_scale", "ratio_scale", 0, "adds a second term to the logarithm"),
    Change("floor_cap", "loop_floor", 0, _LOOPS),
    Change("cost_floor", "loop_floor", 0, _LOOPS),
    Change("bernstein_floor_cap", "bernstein_loop_floor", 0, _LOOPS),
    Change("cost_floor", "perturbation_power", None, "also puts a floor under every cost"),
    Change("tolerance", "repair_from", None, "plans a large problem to a coarser tolerance"),
]
# The practical `log_scale` of the first release, through which `delta` acted
FIRST_LOG_SCALES = {
    "BernsteinSSP": 0.027,
    "EBSSP": 0.042,
    "EULER": 0.12,
    "UCBVI": 3.3e-5,
    "UCSSP": 0.00012,
    "ULCVI": 0.047,
    "UnknownB": 0.047,
}


def changed_meanings(job: Job) -> Iterator[str]:
    """Yield a note on each such key that the user set, unless they set its partner too."""
    algo = job.algo
    if not is_built_in(algo["_target_"]):
        return
    given = {key for key in algo if f"algo.{key}" in job.given}
    for key, partner, neutral, effect in _CHANGES:
        if key in given and partner not in given and algo.get(partner, neutral) != neutral:
            yield (
                f"algo.{key} now acts together with the default algo.{partner}, which {effect}. "
                f"For its meaning in the first release, add algo.{partner}={show(neutral)}."
            )
    first = FIRST_LOG_SCALES.get(algo["_target_"].rpartition(".")[2])
    if first and "delta" in given and "log_scale" not in given and not algo["log_scale"]:
        yield (
            f"algo.delta has no effect on the bonus of {algo['name']}, as the default "
            "algo.log_scale is now 0. For its meaning in the first release, add "
            f"algo.log_scale={show(first)} algo.ratio_scale=0."
        )
