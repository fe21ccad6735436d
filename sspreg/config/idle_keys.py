"""Keys that a user has set, and that have no effect beside the others."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from sspreg.algos.kl.memory import BoldConstants
from sspreg.config.job import Job
from sspreg.config.overrides import flatten
from sspreg.config.usercode import is_built_in

Config = dict[str, Any]  # with keys such as `algo.delta`


class Rule(NamedTuple):
    keys: list[str]
    applies: Callable[[Config], object]
    reason: str


def _is(config: Config, *learners: str) -> bool:
    return config["algo._target_"].rpartition(".")[2] in learners


_INDUCTION = "ULCVI", "UCBVI", "EULER", "UnknownB"
_OF_ENVS = [
    Rule(["env.epsilon_scale"], lambda c: c.get("env.epsilon") is not None, "env.epsilon is set"),
    Rule(
        ["env.encoding"],
        lambda c: str(c.get("env.path")).lower().endswith(".xlsx"),
        "a workbook says how it is encoded",
    ),
]
_OF_LEARNERS = [
    Rule(
        ["engine"],
        lambda c: _is(c, "QLearning", "VISSP") and c["engine"] == "leap",
        "this learner cannot leap",
    ),
    Rule(
        ["algo.delta"],
        lambda c: c.get("algo.bound") not in (None, "proven"),
        "only the proven bound has a δ",
    ),
    Rule(
        [f"algo.{key}" for key in ("patience", "route_share", "caution", *BoldConstants._fields)],
        lambda c: c.get("algo.bound") == "proven",
        "the proven bound has no tuned number",
    ),
    Rule(
        ["algo.cost_term"],
        lambda c: c.get("algo.known_costs") and _is(c, *_INDUCTION, "EBSSP"),
        "known costs need no bonus",
    ),
    Rule(
        ["algo.cost_prior", "algo.sparse_costs"],
        lambda c: c.get("algo.known_costs"),
        "known costs need no prior",
    ),
    Rule(
        ["algo.error_term"],
        lambda c: c.get("algo.correction_term") == 0,
        "algo.correction_term is 0",
    ),
    Rule(
        ["algo.repair_from"],
        lambda c: c.get("algo.gap_term") and c.get("algo.repair_from") is not None,
        "a bonus with a gap_term is never repaired",
    ),
    Rule(["algo.repair_gap"], lambda c: c.get("algo.repair_from") is None, "nothing is repaired"),
    Rule(
        ["algo.b_star"],
        lambda c: _is(c, "UnknownB") and c.get("algo.b_star") is not None,
        "this learner estimates B* itself",
    ),
]


def idle_keys(job: Job) -> Iterator[str]:
    return (f"{key} has no effect, as {reason}." for key, reason in idle(job))


def idle(job: Job) -> Iterator[tuple[str, str]]:
    """Yield each idle key with the reason."""
    config = flatten(job.config)
    for group, rules in (("env", _OF_ENVS), ("algo", _OF_LEARNERS)):
        if is_built_in(str(config.get(f"{group}._target_"))):
            for rule in rules:
                for key in rule.keys:
                    if key in job.given and rule.applies(config):
                        yield key, rule.reason
