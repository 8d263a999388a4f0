"""A stopwatch that stands still while Numba compiles or loads a kernel."""

import logging
import threading
from time import perf_counter

from numba.core import event

log = logging.getLogger("metaheur.compiling")


class _Compiling(threading.local):
    depth = 0
    since = 0.0
    seconds = 0.0


_compiling = _Compiling()


class _Timer(event.Listener):
    def on_start(self, _: event.Event) -> None:
        if not _compiling.depth:
            _compiling.since = perf_counter()
        _compiling.depth += 1

    def on_end(self, _: event.Event) -> None:
        _compiling.depth -= 1
        if not _compiling.depth:
            _compiling.seconds += perf_counter() - _compiling.since


class _Announcer(event.Listener):
    announced = False

    def on_start(self, _: event.Event) -> None:
        if not self.announced:
            self.announced = True
            log.info("Compiling kernels. This happens once, and is not counted in the budget.")

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compiler_lock", _Timer())
event.register("numba:compile", _Announcer())


def now() -> float:
    """Seconds from an arbitrary origin, without the time that this thread spent on compilation."""
    return perf_counter() - _compiling.seconds
