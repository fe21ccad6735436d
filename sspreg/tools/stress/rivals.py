"""From a command line to the learner and its rivals."""

from collections.abc import Sequence
from typing import Annotated

from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.config.job import Job, arguments
from sspreg.experiment.config.sweep import Sweep, compose
from sspreg.support.errors import InputError
from sspreg.support.schema import Range, check_value

RIVALS = "kl_ssp_proven", "bernstein_ssp"  # two, as one alone would hide a fault that it shares
PROBLEMS = 3000  # the usual budget
FRESH = 200  # the learner's seeds on which a problem is measured, unless `seeds` says otherwise
_MAY_BE_TYPED = "algo", "episodes", "seed", "seeds", "max_steps", "jobs", "out"


def players(overrides: Sequence[str], against: Sequence[str] | None, catalogue: Catalogue) -> Sweep:
    """Return a job for the learner, followed by one for each rival."""
    keys = [word.partition("=")[0].lstrip("+~") for word in overrides]
    for key in keys:
        if key.partition(".")[0] not in _MAY_BE_TYPED:
            raise InputError(f"stress sets {key} itself. It takes {', '.join(_MAY_BE_TYPED)}.")
    words = [f"seeds={FRESH}", "checkpoints=60", *overrides]
    sweep = compose(words, multirun=True, catalogue=catalogue)
    if "algo" not in keys or len(sweep.jobs) > 1:
        raise InputError(
            "stress needs algo=NAME, and takes one learner with one value for each key."
        )
    (learner,) = sweep.jobs
    if against is not None and not (against and all(against)):
        raise InputError("--against needs the names of learners, as in --against eb_ssp,psrl_ssp.")
    shared = [word for word in words if not word.lstrip("+~").startswith("algo")]
    rivals = [
        compose([*shared, f"algo={name}"], catalogue=catalogue).jobs[0]
        for name in dict.fromkeys(against or RIVALS)
    ]
    if against is None:
        rivals = [rival for rival in rivals if not _plays_alike(rival, learner)]
    return Sweep([learner, *rivals], True, catalogue, None, sweep.notes)


def budget(problems: object, key: str) -> int:
    if problems is None:
        return PROBLEMS
    return check_value(problems, Annotated[int, Range(1, 10**6)], key)


def _plays_alike(first: Job, second: Job) -> bool:
    same_class = first.algo["_target_"] == second.algo["_target_"]
    return same_class and arguments(first.algo) == arguments(second.algo)
