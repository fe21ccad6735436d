"""The standard streams: a closed or full one harms no run, and slow work shows signs of life."""

import os
import sys
import time
from typing import Any, TextIO


class ForgivingStream:
    """After the first write that fails, everything goes to the null device."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            return self._stream.write(text)
        except OSError as error:
            self._give_up(error)
            return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        self.failure = error
        null = os.open(os.devnull, os.O_WRONLY)
        os.dup2(null, self._stream.fileno())
        os.close(null)


_EVERY = 10  # seconds


def forgive_failed_writes() -> None:
    """Python has None for a stream that was closed before it started."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name) or open(os.devnull, "w")  # noqa: PTH123, SIM115
        setattr(sys, name, ForgivingStream(stream))


def lost_output() -> str | None:
    """Say why the standard output was not written, unless its reader only stopped listening."""
    failure = getattr(sys.stdout, "failure", None)
    return None if failure is None or isinstance(failure, BrokenPipeError) else failure.strerror


class Heartbeat:
    """Call it as often as you like. Now and then it says that the work goes on."""

    def __init__(self, work: str) -> None:
        self._work, self._began, self._beats = work, time.monotonic(), 0

    def __call__(self, detail: str = "") -> None:
        seconds = time.monotonic() - self._began
        if seconds >= _EVERY * (self._beats + 1):
            self._beats = int(seconds / _EVERY)
            say(f"{self._work}: {seconds:.0f} s so far{detail}.")


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
