"""Signs of life while a model is being built."""

import sys
import time

_EVERY = 10  # seconds


class Heartbeat:
    """Call it as often as you like. Now and then it says that the work goes on."""

    def __init__(self, work: str) -> None:
        self._work, self._began, self._beats = work, time.monotonic(), 0

    def __call__(self, detail: str = "") -> None:
        seconds = time.monotonic() - self._began
        if seconds >= _EVERY * (self._beats + 1):
            self._beats = int(seconds / _EVERY)
            print(f"{self._work}: {seconds:.0f} s so far{detail}.", file=sys.stderr, flush=True)
