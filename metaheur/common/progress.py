"""Progress bars, which are shown only on a terminal."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_QUIET_SECONDS = 0.5
_REFRESH_SECONDS = 0.1


def on_terminal() -> bool:
    """Tell whether standard error is a terminal."""
    return bool(sys.stderr and sys.stderr.isatty())


@contextmanager
def progress_bar(title: str, total: float) -> Iterator[Callable[[float, str], None]]:
    """Yield a function `show(done, note)` that updates a progress bar. Short work never shows the bar."""
    next_refresh = math.inf
    if on_terminal():
        next_refresh = time.monotonic() + _QUIET_SECONDS
    bar: Any = None

    def show(done: float, note: str) -> None:
        nonlocal next_refresh, bar
        if time.monotonic() < next_refresh:
            return
        if bar is None:
            bar = stack.enter_context(_new_bar(title, total))
        (task,) = bar.task_ids
        bar.update(task, completed=done, note=note, refresh=True)
        next_refresh = time.monotonic() + _REFRESH_SECONDS

    with ExitStack() as stack:
        yield show


def _new_bar(title: str, total: float) -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
        TextColumn("{task.fields[note]}", markup=False),
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
    )
    bar.add_task(title, total=total, note="")
    return bar
