"""Storing the checkpoints of a seed in play, so that they outlast whatever ends it."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from sspreg.experiment.runner.seed import Record
from sspreg.experiment.store.job_folder import JobFolder
from sspreg.support.errors import InputError, RunError

_EVERY = 0.5  # seconds
_SHARE = 0.02  # of the time, which storing may take


@contextmanager
def kept(record: Record, folder: JobFolder) -> Iterator[None]:
    done = threading.Event()

    def keep() -> None:
        with suppress(InputError, RunError):  # storing the finished seed will say what is wrong
            if result := record.so_far():
                folder.add(result)

    def keep_up() -> None:
        stored, pause = 0, _EVERY
        while not done.wait(pause):
            if stored < (stored := len(record.reached)):
                began = time.perf_counter()
                keep()
                pause = max(_EVERY, (time.perf_counter() - began) / _SHARE)

    thread = threading.Thread(target=keep_up, daemon=True)
    thread.start()
    try:
        yield
    except KeyboardInterrupt:  # which only reaches a seed that is played in the main process
        keep()
        raise
    finally:
        done.set()
        thread.join()
