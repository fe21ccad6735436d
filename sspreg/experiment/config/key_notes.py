"""Warnings on the keys that a user has set to no effect."""

from collections.abc import Iterator

from sspreg.experiment.config.job import Job
from sspreg.experiment.config.overrides import flatten
from sspreg.experiment.config.usercode import is_built_in, locate
from sspreg.support.schema import IdleKeys

_OF_ENVS = (
    IdleKeys(
        ["env.epsilon_scale"], lambda c: c.get("env.epsilon") is not None, "env.epsilon is set"
    ),
    IdleKeys(["env.spread"], lambda c: c["env.b_star"] <= 1 / 2, "every step ends the episode"),
    IdleKeys(
        ["env.encoding"],
        lambda c: str(c.get("env.path")).lower().endswith(".xlsx"),
        "a workbook says how it is encoded",
    ),
)


def idle_keys(job: Job) -> Iterator[str]:
    """A built-in learner declares its own."""
    config = flatten(job.config)
    rules = list(_OF_ENVS) if is_built_in(str(job.env.get("_target_"))) else []
    if is_built_in(job.algo["_target_"]):
        rules += locate("algo", job.algo, ()).idle_keys
    for rule in rules:
        for key in rule.keys:
            if key in job.given and rule.applies(config):
                yield f"{key} has no effect, as {rule.reason}."
