"""Progress bars, on a terminal only."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_QUIET_SECONDS = 0.5
_REFRESH_SECONDS = 0.1


def on_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty())


@contextmanager
def progress_bar(title: str, total: float) -> Iterator[Callable[[float, str], None]]:
    """Yields `show(done, note)`. Short work never shows a bar."""
    due = time.monotonic() + _QUIET_SECONDS if on_terminal() else float("inf")
    bar: Any = None

    def show(done: float, note: str) -> None:
        nonlocal due, bar
        if time.monotonic() >= due:
            bar = bar or stack.enter_context(_new_bar(title, total))
            bar.update(bar.task_ids[0], completed=done, note=note, refresh=True)
            due = time.monotonic() + _REFRESH_SECONDS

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
