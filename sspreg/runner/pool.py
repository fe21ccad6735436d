"""Worker processes that share a list of tasks.

The standard library's pools either hang or give up on every task when one worker dies, and cannot
say how far a running task has got.
"""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Generator, Sequence
from multiprocessing.connection import wait
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

Task = Callable[[Callable[[float], None]], Any]  # it is handed a way to report the share done

# A fork starts with the libraries loaded and the problems solved. Only Linux does it safely.
_CONTEXT: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")


class Failure(NamedTuple):
    """What a task returns, or is taken to have returned, when it could not be done."""

    message: str
    traceback: str = ""


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_tasks(
    tasks: Sequence[Task], workers: int, progress: Callable[[float], None] = lambda done: None
) -> Generator[tuple[int, Any], None, None]:
    """Yield each task's index and result as it finishes. Closing this ends the workers."""
    pending = list(reversed(range(len(tasks))))
    busy: dict[Any, _Worker] = {}
    finished = 0

    def employ(worker: "_Worker | None") -> None:
        if pending:
            worker = worker or _Worker(tasks)
            busy[worker.pipe] = worker
            worker.start(pending.pop())
        elif worker:
            worker.stop()

    try:
        for _ in range(workers):
            employ(None)
        while busy:
            for pipe in wait(list(busy), timeout=0.1):
                worker, index = busy[pipe], busy[pipe].index
                try:
                    result, survivor = worker.pipe.recv(), worker
                except (EOFError, OSError):
                    result, survivor = Failure(worker.cause_of_death()), None
                del busy[pipe]
                employ(survivor)
                finished += 1
                yield index, result
            progress(finished + sum(worker.share.value for worker in busy.values()))
    finally:
        for worker in busy.values():
            worker.stop()


class _Worker:
    def __init__(self, tasks: Sequence[Task]) -> None:
        self.pipe, theirs = _CONTEXT.Pipe()
        self.share = _CONTEXT.RawValue("d")
        self.index = -1
        self.process = _CONTEXT.Process(target=_serve, args=(tasks, theirs, self.share))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*multi-threaded.*fork", DeprecationWarning)
            self.process.start()
        theirs.close()

    def start(self, index: int) -> None:
        self.index, self.share.value = index, 0.0
        try:
            self.pipe.send(index)
        except OSError:
            self.process.kill()  # it is found dead at the next wait

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()

    def cause_of_death(self) -> str:
        self.process.join(1)
        self.stop()
        if (code := self.process.exitcode) >= 0:
            return f"its worker process died with exit status {code}"
        hint = ", as happens when memory runs out" if -code == 9 else ""
        return f"its worker process died of {signal.Signals(-code).name}{hint}"


def _serve(tasks: Sequence[Task], pipe: Any, share: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
        threadpool_limits(1)
    while True:
        try:
            index = pipe.recv()
        except EOFError:
            return
        result = tasks[index](lambda done: setattr(share, "value", done))
        sys.stdout.flush()
        pipe.send(result)


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
