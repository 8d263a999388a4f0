"""Lets one process compile a kernel, while others that need it wait and then load it.

A lock only saves work. Without one, each process compiles for itself and gets the same code.
"""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import event

from metaheur.jit.announcing import announced

_PATIENCE_SECONDS = 60.0
"""How long to wait for a process that may be suspended. The system itself frees the lock of one that dies."""


class _Held(threading.local):
    """The locks of one thread, each with the depth of the compilation that took it."""

    def __init__(self) -> None:
        self.depth = 0
        self.locks: list[tuple[int, Any]] = []
        self.has_waited_in_vain = False


_held = _Held()


class _Releaser(event.Listener):
    """Frees a kernel's lock when Numba is done with the kernel, whether it has stored the code or has failed."""

    def on_start(self, _: event.Event) -> None:
        _held.depth += 1

    def on_end(self, _: event.Event) -> None:
        _held.depth -= 1
        while _held.locks and _held.locks[-1][0] > _held.depth:
            _, lock = _held.locks.pop()
            with suppress(OSError):
                lock.release()


event.register("numba:compiler_lock", _Releaser())


def take_turn(function: Any, path: Path) -> None:
    """Wait until no other process compiles this function, and keep them from it until Numba is done with it.

    Call it while Numba holds its own lock, so that the run's clock stands still.
    """
    from filelock import FileLock, Timeout

    patience = 0 if _held.has_waited_in_vain else _PATIENCE_SECONDS
    try:
        lock = FileLock(path)
        with announced(function):
            lock.acquire(timeout=patience)
    except Timeout:
        _held.has_waited_in_vain = True
    except (OSError, RuntimeError):  # such as a read-only folder, or a file system without locks
        pass
    else:
        _held.locks.append((_held.depth, lock))
