"""A process that loads slow modules on an idle core, so that they are ready when it is called."""

import multiprocessing
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, TypeVar

from sspreg.support.system.pool import become_worker, can_fork, cores, start_quietly

Result = TypeVar("Result")
Caller = Callable[[Callable[[], Result]], Result]


def call_here(function: Callable[[], Result]) -> Result:
    return function()


@contextmanager
def standing_by(module: str) -> Iterator[Caller[Any]]:
    """Yield a way to make one call where the `prepare()` of a module has been called.

    The call must bear repeating. If anything goes wrong there, it is made again here, where
    its error can be raised.
    """
    if not can_fork() or cores() == 1 or module in sys.modules:
        yield call_here
        return
    context = multiprocessing.get_context("fork")
    pipe, theirs = context.Pipe()
    process = context.Process(target=_wait_for_call, args=(module, theirs))
    start_quietly(process)
    theirs.close()

    def call(function: Callable[[], Result]) -> Result:
        with suppress(EOFError, OSError):
            pipe.send(function)
            return pipe.recv()
        return function()

    try:
        yield call
    finally:
        process.kill()
        process.join()
        pipe.close()


def _wait_for_call(module: str, pipe: Any) -> None:
    become_worker()
    with suppress(Exception):
        import_module(module).prepare()
        pipe.send(pipe.recv()())
