"""A stopwatch that stands still while Numba compiles or loads a kernel."""

import threading
from time import perf_counter

from numba.core import event


class _Compiling(threading.local):
    """The time that one thread has spent on compilation."""

    depth = 0
    """How many compilations are under way, one inside another."""
    since = 0.0
    seconds = 0.0


_compiling = _Compiling()


class _Timer(event.Listener):
    """Adds up the time for which a thread holds the lock of Numba's compiler."""

    def on_start(self, _: event.Event) -> None:
        if not _compiling.depth:
            _compiling.since = perf_counter()
        _compiling.depth += 1

    def on_end(self, _: event.Event) -> None:
        _compiling.depth -= 1
        if not _compiling.depth:
            _compiling.seconds += perf_counter() - _compiling.since


event.register("numba:compiler_lock", _Timer())


def now() -> float:
    """Seconds from an arbitrary origin, without the time that this thread spent on compilation."""
    return perf_counter() - _compiling.seconds
