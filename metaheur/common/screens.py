"""The places where progress is drawn: a terminal, and the output of a notebook's cell."""

import sys
from collections import deque
from dataclasses import dataclass, field
from html import escape
from time import monotonic
from typing import Any, Protocol
from uuid import uuid4

_BAR_CHARACTERS = 30
_MARKS_OF_PACE = 150
_KERNEL_ID = uuid4().hex
"""It keeps our displays apart from those that an earlier kernel left in the same notebook."""


@dataclass(eq=False)
class Line:
    """A piece of work in progress."""

    title: str
    total: float | None = None
    """How much there is to do, or None if that is not known."""
    done: float = 0
    note: str = ""
    since: float = field(default_factory=monotonic)
    _marks: deque[tuple[float, float]] = field(default_factory=lambda: deque(maxlen=_MARKS_OF_PACE))
    """The latest times at which `done` was seen to have changed, each with its value."""

    @property
    def share(self) -> float | None:
        """The share that is done, if the total is known."""
        if not self.total:
            return None
        return min(1.0, self.done / self.total)

    @property
    def status(self) -> str:
        """The text beside the bar."""
        seconds = monotonic() - self.since
        if self.share is None:
            return f"{self.note}, {seconds:.0f} s so far"
        return f"{self.share:4.0%}  {self._time_left()}  {self.note}"

    def advance(self, done: float, note: str) -> None:
        """Record how much is done."""
        self.done = done
        self.note = note

    def _time_left(self) -> str:
        """It goes by the recent pace, since compilation and reused runs make the start unlike the rest."""
        now = monotonic()
        if self.done and (not self._marks or self._marks[-1][1] != self.done):
            self._marks.append((now, self.done))
        if len(self._marks) < 2 or not self.total:
            return "-:--:--"
        first_time, first_done = self._marks[0]
        last_time, last_done = self._marks[-1]
        if last_done <= first_done:
            return "-:--:--"
        seconds = (self.total - self.done) * (last_time - first_time) / (last_done - first_done)
        minutes, seconds = divmod(max(0, round(seconds)), 60)
        hours, minutes = divmod(minutes, 60)
        return f"{hours}:{minutes:02}:{seconds:02}"


class Screen(Protocol):
    """A place that shows lines of progress."""

    def draw(self, lines: list[Line]) -> None:
        """Show these lines in place of the earlier ones."""

    def clear(self) -> None:
        """Take the lines away for good."""


class TerminalScreen:
    """Lines at the foot of standard error. Messages appear above them."""

    def __init__(self) -> None:
        from rich.console import Console
        from rich.live import Live

        self._live = Live(console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False)
        self._live.start()

    def draw(self, lines: list[Line]) -> None:
        from rich.console import Group

        self._live.update(Group(*map(self._row, lines)), refresh=True)

    def clear(self) -> None:
        self._live.stop()

    def _row(self, line: Line) -> Any:
        from rich.progress_bar import ProgressBar
        from rich.table import Column, Table
        from rich.text import Text

        cells: list[Any] = [Text(line.title), Text(line.status)]
        if line.share is not None:
            width = min(_BAR_CHARACTERS, self._live.console.width // 5)
            cells.insert(1, ProgressBar(total=1, completed=line.share, width=width))
        row = Table.grid(*(Column(no_wrap=True) for _ in cells), padding=(0, 1))
        row.add_row(*cells)
        return row


class NotebookScreen:
    """One output of the running cell, which is updated in place and left empty. It needs no widgets."""

    _opened = ""
    """The id of the latest output. A cell that solves a hundred times uses the same one each time."""

    def __init__(self, shell: Any) -> None:
        self._publisher = shell.display_pub
        self._id = f"metaheur-{_KERNEL_ID}-{shell.execution_count}"

    def draw(self, lines: list[Line]) -> None:
        text = "\n".join(f"{line.title} {line.status}" for line in lines)
        self._publish({"text/plain": text, "text/html": "".join(map(_as_html, lines))})

    def clear(self) -> None:
        self._publish({"text/plain": "", "text/html": ""})  # an output cannot be removed, and nbconvert wants a form

    def _publish(self, data: dict[str, str]) -> None:
        is_open = NotebookScreen._opened == self._id
        NotebookScreen._opened = self._id
        self._publisher.publish(data, transient={"display_id": self._id}, update=is_open)


def _as_html(line: Line) -> str:
    value = "" if line.share is None else f' value="{line.share:.3f}"'  # without one, the bar moves to and fro
    return f"<div>{escape(line.title)} <progress{value}></progress> {escape(line.status)}</div>"


def notebook_shell() -> Any:
    """IPython's shell if this process is the kernel of a notebook, and otherwise None. It imports nothing."""
    get_ipython = getattr(sys.modules.get("IPython"), "get_ipython", None)
    shell = get_ipython() if get_ipython else None
    return shell if hasattr(shell, "kernel") else None
