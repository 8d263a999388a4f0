"""Shows the work in progress, on a terminal or in a notebook. Short work shows nothing, and nothing stays afterwards.

A thread of its own draws, so the display moves even while the work is inside one long call.
"""

import contextvars
import logging
import math
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic

from metaheur.common.screens import Line, NotebookScreen, Screen, TerminalScreen, notebook_shell

_QUIET_SECONDS = 0.5
_REFRESH_SECONDS = 0.2
_PAUSE_SECONDS = 3.0
"""Compilations that follow each other within this time count as one stretch."""

log = logging.getLogger("metaheur.compiling")


def shows_progress() -> bool:
    """Tell whether someone can see progress: in a notebook, or where standard error is a terminal."""
    stream = getattr(sys.stderr, "rich_proxied_file", sys.stderr)  # a bar stands in for the stream
    return notebook_shell() is not None or bool(stream and stream.isatty())


class _Board:
    """The lines of all work in progress in this process, and the thread that draws them while there are any."""

    def __init__(self) -> None:
        self._lines: list[Line] = []
        self._lock = threading.RLock()
        self._screen: Screen | None = None
        self._emptied = threading.Event()

    def add(self, line: Line) -> None:
        with self._lock:
            self._lines.append(line)
            if len(self._lines) > 1:
                return
            self._emptied = threading.Event()
            context = contextvars.copy_context()  # it tells a notebook which cell the output belongs to
            threading.Thread(target=context.run, args=(self._keep_drawing, self._emptied), daemon=True).start()

    def remove(self, line: Line) -> None:
        """The last line is gone when this returns, so that what is printed next has the screen to itself."""
        with self._lock:
            if line in self._lines:
                self._lines.remove(line)
            if self._lines:
                return
            self._emptied.set()
            screen = self._screen
            self._screen = None
            if screen:
                with suppress(OSError):
                    screen.clear()

    def _keep_drawing(self, emptied: threading.Event) -> None:
        with suppress(OSError):  # the terminal is gone, and the work goes on
            while not emptied.is_set():
                with self._lock:
                    self._draw()
                emptied.wait(_REFRESH_SECONDS)

    def _draw(self) -> None:
        due = [line for line in self._lines if monotonic() - line.since >= _QUIET_SECONDS]
        if due and not self._screen:
            shell = notebook_shell()
            self._screen = NotebookScreen(shell) if shell else TerminalScreen()
        if self._screen:
            self._screen.draw(due)


class _Compilations:
    """One line for all that is being compiled, by this process and by its workers."""

    def __init__(self) -> None:
        self._names: dict[int, str] = {}
        """The function that each thread compiles, or waits for a worker to compile."""
        self._lock = threading.Lock()
        self._line = Line("Compiling")
        self._last_end = -math.inf
        self._is_logged = False

    def note(self, name: str) -> None:
        with self._lock:
            was_busy = bool(self._names)
            self._names.pop(threading.get_ident(), None)
            if name:
                self._names[threading.get_ident()] = name
                self._log_once()

            if self._names:
                self._line.note = ", ".join(sorted(set(self._names.values())))
            if self._names and not was_busy:
                self._begin()
            elif was_busy and not self._names:
                self._last_end = monotonic()
                _board.remove(self._line)

    def _begin(self) -> None:
        if monotonic() - self._last_end > _PAUSE_SECONDS:
            self._line.since = monotonic()
        if shows_progress():
            _board.add(self._line)

    def _log_once(self) -> None:
        if not self._is_logged:
            self._is_logged = True
            log.info("Compiling kernels. This happens once, and is not counted in the budget.")


_board = _Board()
_note_compiling: Callable[[str], None] = _Compilations().note


@contextmanager
def progress_bar(title: str, total: float) -> Iterator[Callable[[float, str], None]]:
    """Yield a function `show(done, note)` that updates a progress bar. It is cheap enough for every iteration."""
    line = Line(title, total)
    try:
        if shows_progress():
            _board.add(line)
        yield line.advance
    finally:
        _board.remove(line)


def note_compiling(name: str) -> None:
    """Say which function this thread is now compiling. An empty name says that it has finished."""
    _note_compiling(name)


def forward_compiling(send: Callable[[str], None]) -> None:
    """Hand those notes to `send` from now on, as a worker does, since its coordinator has the screen."""
    global _note_compiling
    _note_compiling = send


def _leave_screen_to_parent() -> None:
    """A forked process has no drawing thread, and its copies of the locks may be held for ever."""
    global _board
    _board = _Board()
    forward_compiling(lambda name: None)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_screen_to_parent)
