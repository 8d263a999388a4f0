"""Tells the user which function is being compiled. What a program compiles outside our commands is its own affair."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from metaheur.common import progress
from metaheur.common.command import in_command


class _Announcer(event.Listener, threading.local):
    """Names the outermost of a thread's compilations. Those inside it are of its helpers, and of Numba's own."""

    depth = 0

    def on_start(self, started: event.Event) -> None:
        self.begin(started.data["dispatcher"].py_func)

    def on_end(self, _: event.Event) -> None:
        self.end()

    def begin(self, function: Any) -> None:
        self.depth += 1
        if self.depth == 1 and in_command():
            progress.note_compiling(_name_of(function))

    def end(self) -> None:
        self.depth -= 1
        if self.depth == 0 and in_command():
            progress.note_compiling("")


_announcer = _Announcer()
event.register("numba:compile", _announcer)


@contextmanager
def announced(function: Any) -> Iterator[None]:
    """Show a function as being compiled, while this process waits for another that compiles it."""
    try:
        _announcer.begin(function)
        yield
    finally:
        _announcer.end()


def _name_of(function: Any) -> str:
    module = str(function.__module__).rpartition(".")[2]
    if module == "__main__":
        return str(function.__name__)
    return f"{module}.{function.__name__}"
