"""One job of a sweep, as a task of a cluster plays it."""

import os
import pickle
import signal
import sys
import threading
from pathlib import Path
from typing import Any

import cloudpickle

from sspreg.experiment.config.job import Job
from sspreg.experiment.runner import runner
from sspreg.experiment.runner.preparing import prepare
from sspreg.experiment.runner.problems import build_any
from sspreg.support.errors import InputError, RunError

# What a task returns when it was asked to stop
OUT_OF_TIME, TERMINATED = "it was warned of its time limit", "it was asked to end"
_GRACE = 15  # seconds, after which a task that has not stopped cleanly stops anyway

Work = tuple[Job, Path]


class _Stop(KeyboardInterrupt):
    """Like Ctrl-C, it passes through a learner's code and keeps the checkpoints."""


def packed(work: Work) -> tuple[list[str], bytes]:
    """Return the work with this process's import path, which a task needs to unpack it."""
    return [str(Path(entry).absolute()) for entry in sys.path], cloudpickle.dumps(work)


def play_packed(packed: tuple[list[str], bytes]) -> str:
    """Play as a task of submitit, whose own handlers would ignore SIGTERM and raise at SIGUSR2."""
    path, work = packed
    sys.path.extend(entry for entry in path if entry not in sys.path)
    reasons, main = {signal.SIGUSR2: OUT_OF_TIME, signal.SIGTERM: TERMINATED}, os.getpid()
    last_resort = threading.Timer(_GRACE, os._exit, [1])
    last_resort.daemon = True

    def stop(number: Any, _: Any) -> None:
        if os.getpid() == main and not last_resort.is_alive():  # the workers are ended from here
            last_resort.start()
            raise _Stop(reasons[number])

    before = {number: signal.signal(number, stop) for number in reasons}
    try:
        return play(pickle.loads(work))
    except _Stop as reason:
        return str(reason)
    finally:
        last_resort.cancel()
        for number, handler in before.items():
            signal.signal(number, handler)


def play(work: Work) -> str:
    """Return what went wrong, if anything."""
    job, folder = work
    try:
        (setup,) = prepare([job], build_any([job]))
        return "\n".join(runner.play([runner.claim_folder(setup, folder)]))
    except (InputError, RunError) as error:
        return str(error)
