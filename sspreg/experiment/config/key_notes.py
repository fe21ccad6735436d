"""Warnings on the keys that a user has set: those with no effect, and those that have changed."""

from collections.abc import Iterator
from dataclasses import replace

import yaml

from sspreg.algos import changes
from sspreg.experiment.config.catalogue import CONF
from sspreg.experiment.config.job import Job
from sspreg.experiment.config.overrides import flatten, show
from sspreg.experiment.config.usercode import is_built_in, locate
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
    """Yield a note on each key that the user set, and that meant something else in a release."""
    algo = job.algo
    if not is_built_in(algo["_target_"]) or job.env["name"] == "simulator":  # which is newer
        return
    given = {key for key in algo if f"algo.{key}" in job.given}
    active = given - {key.removeprefix("algo.") for key, _ in idle(job)}
    for key, effect, old_values in changes.found_in(algo, given, active):
        overrides = " ".join(f"algo.{name}={show(value)}" for name, value in old_values.items())
        yield f"If you are upgrading from an earlier sspreg: algo.{key} {effect} add {overrides}."
    if other := changes.selected_learner(algo):
        yield (
            f"algo={algo['name']} sets keys of the bound that kl_ssp had before version 0.2, so it "
            f"is played as algo={other}."
        )


def with_selected_learner(job: Job) -> Job:
    """Return the job, with another learner to play it if its keys ask for that.

    Its config is then just what the second release stored for the same command.
    """
    if not (name := changes.selected_learner(job.algo)):
        return job
    other = yaml.safe_load((CONF / f"algo/{name}.yaml").read_bytes())
    algo = changes.for_selected_learner(job.algo, job.given, other)
    return replace(job, algo=algo, kind=locate("algo", other, ()))
