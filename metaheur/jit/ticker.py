"""A count that rises every few milliseconds while compiled code runs. Kernels have no clock, but can watch this."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

TICKS = np.zeros(1, np.int64)

_SECONDS_A_TICK = 0.01
_IDLE_TICKS = 100
"""The thread ends after this many ticks in which nothing has watched."""


class _Ticker:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.watchers: set[int] = set()
        self.thread: threading.Thread | None = None
        self.lock = threading.Lock()

    def tick(self) -> None:
        idle = 0
        while True:
            time.sleep(_SECONDS_A_TICK)
            TICKS[0] += 1
            with self.lock:
                idle = 0 if self.watchers else idle + 1
                if idle > _IDLE_TICKS:
                    self.thread = None
                    return


_ticker = _Ticker()
if hasattr(os, "register_at_fork"):  # a forked process has no thread, and must not wait for its lock
    os.register_at_fork(after_in_child=_ticker.reset)


@contextmanager
def ticking() -> Iterator[None]:
    """Keep `TICKS` rising for the length of a block."""
    watcher = threading.get_ident()
    try:
        with _ticker.lock:
            _ticker.watchers.add(watcher)
            if _ticker.thread is None:
                _ticker.thread = threading.Thread(target=_ticker.tick, name="metaheur ticker", daemon=True)
                _ticker.thread.start()
        yield
    finally:
        _ticker.watchers.discard(watcher)
