"""Released keys of the learners that no longer mean just what they did."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from sspreg.algos.kl.memory import BoldConstants
from sspreg.support.errors import InputError


class Change(NamedTuple):
    key: str
    partner: str  # the newer key
    neutral: Any  # the partner's value at which `key` means what it did
    effect: str  # what the partner does otherwise
    learners: tuple[str, ...] = ()  # the classes that it concerns, if not all that have both keys


_LOOPS = "also puts a floor under the costs of a loop"
_SHORTER = "gives a shorter horizon"
_CHANGES = [
    Change("log_scale", "ratio_scale", 0, "adds a second term to the logarithm"),
    Change("floor_cap", "loop_floor", 0, _LOOPS),
    Change("cost_floor", "loop_floor", 0, _LOOPS),
    Change("bernstein_floor_cap", "bernstein_loop_floor", 0, _LOOPS),
    Change("cost_floor", "perturbation_power", None, "also puts a floor under every cost"),
    Change("tolerance", "repair_from", None, "plans a large problem to a coarser tolerance"),
    Change("repair_from", "repair_gap", 0, "has most plans mend only the states just played"),
    Change("cost_prior", "sparse_costs", False, "makes the prior expect cheap steps"),
    Change("t_star", "horizon_factor", 8, _SHORTER),
    # These scale a term that grows with the horizon.
    Change("horizon_term", "horizon_factor", 8, _SHORTER),
    Change("gap_term", "horizon_factor", 8, _SHORTER),
    Change("range_term", "horizon_factor", 8, _SHORTER),
    Change("hoeffding_term", "horizon_factor", 8, _SHORTER),
    Change("ratio_scale", "horizon_factor", 8, _SHORTER, ("UCBVI", "EULER")),
]
_KL_SSP, _KL_SSP_ONLY = "sspreg.algos.kl_ssp.KLSSP", ("patience", "route_share", "caution")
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


def found_in(
    algo: dict[str, Any], given: Collection[str], active: Collection[str]
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Yield each changed key, what is to be said of it, and the values that undo the change.

    The user has set the keys that are `given`, and those that are `active` have an effect.
    """
    kind = algo["_target_"].rpartition(".")[2]
    for key, partner, neutral, effect, learners in _CHANGES:
        concerned = key in active and algo[key] is not None and (not learners or kind in learners)
        if concerned and partner not in given and algo.get(partner, neutral) != neutral:
            text = f"now acts together with the default algo.{partner}, which {effect}."
            yield key, f"{text} For its earlier meaning,", {partner: neutral}
    first = FIRST_LOG_SCALES.get(kind)
    if first and "delta" in given and "log_scale" not in given and not algo["log_scale"]:
        text = (
            f"has no effect on the bonus of {algo['name']}, as the default algo.log_scale is now "
            "0. For its meaning in the first release,"
        )
        yield "delta", text, {"log_scale": first, "ratio_scale": 0}


def selected_learner(algo: dict[str, Any]) -> str | None:
    """A config of the practical `kl_ssp` that sets a key of `kl_ssp_bold` selects that learner."""
    is_practical = algo.get("_target_") == _KL_SSP and algo.get("bound") == "practical"
    return "kl_ssp_bold" if is_practical and _bold_keys(algo) else None


def for_selected_learner(
    algo: dict[str, Any], given: Collection[str], bold: dict[str, Any]
) -> dict[str, Any]:
    """Return `algo` with the keys that the selected learner takes. `bold` is that one's file."""
    for key in _KL_SSP_ONLY:
        if f"algo.{key}" in given:
            raise InputError(
                f"algo.{_bold_keys(algo)[0]} is a key of kl_ssp_bold, which has no algo.{key}."
            )
    kept = {key: value for key, value in algo.items() if key not in _KL_SSP_ONLY}
    unset = [key for key in BoldConstants._fields if algo.get(key) is None]
    return kept | {key: bold[key]["practical"] for key in unset}


def _bold_keys(algo: dict[str, Any]) -> list[str]:
    return [key for key in BoldConstants._fields if algo.get(key) is not None]
