"""Compiling the kernels of a first run on idle cores, while its problems are built and solved."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial

import numpy as np

from sspreg.engine.play import Play
from sspreg.engine.step import walk
from sspreg.experiment.config.job import Job
from sspreg.experiment.config.sweep import Sweep
from sspreg.experiment.config.usercode import is_built_in
from sspreg.experiment.runner.preparing import prepare
from sspreg.learning.experience import Experience
from sspreg.learning.learners import Planner
from sspreg.learning.plan import NEVER, Plan, Situation
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL, SSP
from sspreg.support.numerics.jit import load_numba, needs_compiling
from sspreg.support.system.pool import can_have_workers, cores, in_background


def compiling_ahead(sweep: Sweep) -> AbstractContextManager[None]:
    """If the cache is empty, have other processes fill it by playing a problem of one step."""
    spare = (sweep.jobs[0].settings.jobs or cores()) - 1
    if not (spare and can_have_workers()) or sweep.launcher or not needs_compiling(walk):
        return nullcontext()
    load_numba()
    built_in = [job for job in sweep.jobs if is_built_in(job.algo["_target_"])]
    jobs = list({job.algo["_target_"]: job for job in built_in}.values())
    shares = [jobs[first::spare] for first in range(min(spare, len(jobs)))]
    return in_background([_walk, *(partial(_plan, share) for share in shares)])


def _one_step() -> SSP:
    return assemble("one step", ([0], [0], [GOAL], [1], [1]), [1])


def _walk(_: Callable[[float], None]) -> None:
    play = Play(_one_step(), 0)
    play.begin(Plan(None))
    play.advance(1, NEVER)


def _plan(jobs: Sequence[Job], _: Callable[[float], None]) -> None:
    """Ask each planner for its first plan. The run's own workers start with the engine."""
    with suppress(Exception):  # the run itself will report it
        for setup in prepare(jobs, [_one_step()] * len(jobs)):
            learner, blank = setup.learner(np.random.default_rng(0)), Experience.blank(1, 1)
            if isinstance(learner, Planner):
                learner.plan(blank, Situation(0, 0, 0, 0, blank))
