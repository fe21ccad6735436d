"""Worker processes that share a list of tasks.

The standard library's pools either hang or give up on every task when one worker dies, and cannot
say how far a running task has got.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, nullcontext
from functools import partial
from multiprocessing.connection import wait
from types import ModuleType
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from sspreg.support.errors import RunError

Task = Callable[[Callable[[float], None]], Any]  # it is handed a way to report the share done


class Failure(NamedTuple):
    """What a task returns, or is taken to have returned, when it could not be done."""

    message: str
    traceback: str = ""


def cores() -> int:
    """Return the cores that this process may use. Slurm may grant some without pinning it."""
    found = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    granted = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE", "")
    return min(found, max(int(granted), 1)) if granted.isdecimal() else found


def can_have_workers() -> bool:
    """A worker of a `multiprocessing.Pool` is a daemon, and may start no process."""
    return not multiprocessing.current_process().daemon


def can_fork() -> bool:
    """A fork starts with the libraries loaded and the problems solved. It is safe on Linux."""
    return sys.platform == "linux" and multiprocessing.get_start_method(allow_none=True) != "spawn"


def start_quietly(process: Any) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*multi-threaded.*fork", DeprecationWarning)
        process.start()


def run_tasks(
    tasks: Sequence[Task],
    workers: int | None,
    progress: Callable[[float], None] = lambda done: None,
    running: Callable[[int, float], None] = lambda index, share: None,
) -> Generator[tuple[int, Any], None, None]:
    """Yield each task's index and result as it finishes. Closing this ends the workers.

    By default there is one for each core. With `workers` 1, the tasks run in this process.
    Now and then `running` is told how far each task in hand has got, and `progress` the sum.
    """
    if workers == 1 or not can_have_workers():
        yield from _run_here(tasks, progress, running)
        return
    load = _load(tasks)
    pending = list(reversed(range(len(tasks))))
    busy: dict[Any, _Worker] = {}
    finished = 0

    def employ(worker: "_Worker | None") -> None:
        if pending:
            worker = worker or _Worker(load)
            busy[worker.pipe] = worker
            worker.start(pending.pop())
        elif worker:
            worker.stop()

    try:
        for _ in range(workers or cores()):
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
            for worker in busy.values():
                running(worker.index, worker.share.value)
            progress(finished + sum(worker.share.value for worker in busy.values()))
    finally:
        for worker in busy.values():
            worker.stop()


def results_of(calls: Sequence[Callable[[], Any]], workers: int | None) -> list[Any]:
    """Return what the calls return, in their order. An error in one of them is raised here."""
    tasks = [partial(_caught, call) for call in calls]
    with closing(run_tasks(tasks, workers if len(calls) > 1 else 1)) as finished:
        results = dict(finished)
    for result in results.values():
        if isinstance(result, Exception | Failure):
            raise RunError(result.message) if isinstance(result, Failure) else result
    return [results[index] for index in range(len(calls))]


def _caught(call: Callable[[], Any], _: Callable[[float], None]) -> Any:
    try:
        return call()
    except Exception as error:
        return error


@contextmanager
def in_background(tasks: Sequence[Task]) -> Iterator[None]:
    """Give each task a process, until the context ends. Results and failures are passed over."""
    load = _load(tasks)
    with ExitStack() as running:
        for index in range(len(tasks)):
            worker = _Worker(load)
            running.callback(worker.stop)
            worker.start(index)
        yield


def _run_here(
    tasks: Sequence[Task], progress: Callable[[float], None], running: Callable[[int, float], None]
) -> Iterator[tuple[int, Any]]:
    shown = time.monotonic()

    def report(finished: int, share: float) -> None:
        nonlocal shown
        if time.monotonic() > shown + 0.1:
            shown = time.monotonic()
            running(finished, share)
            progress(finished + share)

    with nullcontext() if os.environ.get("OPENBLAS_NUM_THREADS") == "1" else threadpool_limits(1):
        for index, task in enumerate(tasks):
            yield index, task(partial(report, index))
            report(index + 1, 0.0)


def _load(tasks: Sequence[Task]) -> Sequence[Task] | bytes:
    """Classes of a script or a notebook travel by value, so no worker needs to import it."""
    if can_fork():
        return tasks
    import cloudpickle

    try:
        return cloudpickle.dumps(tasks)
    except Exception as error:
        raise RunError(
            f"The learner cannot be sent to a worker process ({error}). Use jobs=1."
        ) from None


@contextmanager
def _without_main() -> Iterator[None]:
    """Keep a spawned process from running the user's script again, or fixing its start method."""
    method = multiprocessing.get_start_method(allow_none=True)
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main
        multiprocessing.set_start_method(method, force=True)


class _Worker:
    def __init__(self, tasks: Sequence[Task] | bytes) -> None:
        context: Any = multiprocessing.get_context("spawn" if isinstance(tasks, bytes) else "fork")
        self.pipe, theirs = context.Pipe()
        self.share = context.RawValue("d")
        self.index = -1
        self.process = context.Process(target=_serve, args=(tasks, theirs, self.share))
        with _without_main() if isinstance(tasks, bytes) else nullcontext():
            start_quietly(self.process)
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


def _become_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    if hasattr(signal, "pthread_sigmask"):  # even if a library sets a handler of its own
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
        threadpool_limits(1)


def _serve(load: Sequence[Task] | bytes, pipe: Any, share: Any) -> None:
    _become_worker()
    tasks = pickle.loads(load) if isinstance(load, bytes) else load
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
