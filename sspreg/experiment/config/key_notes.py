"""Warnings on the keys that a user has set: those with no effect, and those that have changed."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import yaml

from sspreg.algos.kl.memory import BoldConstants
from sspreg.experiment.config.catalogue import CONF
from sspreg.experiment.config.job import Job
from sspreg.experiment.config.overrides import flatten, show
from sspreg.experiment.config.usercode import is_built_in, locate
from sspreg.support.errors import InputError
from sspreg.support.schema import IdleKeys

_OF_ENVS = (
    IdleKeys(
        ["env.epsilon_scale"], lambda c: c.get("env.epsilon") is not None, "env.epsilon is set"
    ),
    IdleKeys(
        ["env.encoding"],
        lambda c: str(c.get("env.path")).lower().endswith(".xlsx"),
        "a workbook says how it is encoded",
    ),
)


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


def idle_keys(job: Job) -> Iterator[str]:
    return (f"{key} has no effect, as {reason}." for key, reason in idle(job))


def idle(job: Job) -> Iterator[tuple[str, str]]:
    """Yield each idle key with the reason. A built-in learner declares its own."""
    config = flatten(job.config)
    rules = list(_OF_ENVS) if is_built_in(str(job.env.get("_target_"))) else []
    if is_built_in(job.algo["_target_"]):
        rules += locate("algo", job.algo, ()).idle_keys
    for rule in rules:
        for key in rule.keys:
            if key in job.given and rule.applies(config):
                yield key, rule.reason


def changed_meanings(job: Job) -> Iterator[str]:
    """Yield a note on each such key that the user set, unless they set its partner too."""
    algo = job.algo
    if not is_built_in(algo["_target_"]) or job.env["name"] == "simulator":  # which is newer
        return
    given = {key for key in algo if f"algo.{key}" in job.given}
    active = given - {key.removeprefix("algo.") for key, _ in idle(job)}
    kind = algo["_target_"].rpartition(".")[2]
    for key, partner, neutral, effect, learners in _CHANGES:
        concerned = key in active and algo[key] is not None and (not learners or kind in learners)
        if concerned and partner not in given and algo.get(partner, neutral) != neutral:
            yield (
                f"algo.{key} now acts together with the default algo.{partner}, which {effect}. "
                f"For its earlier meaning, add algo.{partner}={show(neutral)}."
            )
    if selects_bold(algo):
        yield (
            f"algo={algo['name']} sets keys of the bound that kl_ssp had before version 0.2, so it "
            "is played as algo=kl_ssp_bold."
        )
    first = FIRST_LOG_SCALES.get(kind)
    if first and "delta" in given and "log_scale" not in given and not algo["log_scale"]:
        yield (
            f"algo.delta has no effect on the bonus of {algo['name']}, as the default "
            "algo.log_scale is now 0. For its meaning in the first release, add "
            f"algo.log_scale={show(first)} algo.ratio_scale=0."
        )


def selects_bold(algo: dict[str, Any]) -> list[str]:
    """Return the keys of `kl_ssp_bold` that a config of the practical `kl_ssp` has set."""
    if algo.get("_target_") != _KL_SSP or algo.get("bound") != "practical":
        return []
    return [key for key in BoldConstants._fields if algo.get(key) is not None]


def with_selected_learner(job: Job) -> Job:
    """Return the job, with `kl_ssp_bold` to play it if its keys ask for that.

    Its config is then just what the second release stored for the same command.
    """
    if not (keys := selects_bold(job.algo)):
        return job
    for key in _KL_SSP_ONLY:
        if f"algo.{key}" in job.given:
            raise InputError(f"algo.{keys[0]} is a key of kl_ssp_bold, which has no algo.{key}.")
    bold = yaml.safe_load((CONF / "algo/kl_ssp_bold.yaml").read_bytes())
    algo = {key: value for key, value in job.algo.items() if key not in _KL_SSP_ONLY}
    for key in BoldConstants._fields:
        if algo.get(key) is None:
            algo[key] = bold[key]["practical"]
    return replace(job, algo=algo, kind=locate("algo", bold, ()))
