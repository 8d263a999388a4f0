"""The command that is being carried out: one call of `run`, `tune`, `solve` or the like, from start to end."""

import inspect
import uuid
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

Value = TypeVar("Value")


@dataclass
class Command:
    """What must stay the same during a command, and be worked out afresh for the next."""

    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    unknowns: dict[str, None] = field(default_factory=dict)
    """Reasons for not reusing runs that the user has yet to be told."""
    _answers: dict[Hashable, Any] = field(default_factory=dict)

    def once(self, question: Hashable, answer: Callable[[], Value]) -> Value:
        if question not in self._answers:
            self._answers[question] = answer()
        return self._answers[question]


def current_command() -> Command:
    """A command lasts as long as the outermost call into this package.

    It is kept in that call's frame, so that no entry point has to open or close it, and threads do not share it.
    """
    frame = inspect.currentframe()
    assert frame is not None
    outermost = frame
    while frame is not None:
        if str(frame.f_globals.get("__name__")).startswith("metaheur."):
            outermost = frame
        frame = frame.f_back
    return outermost.f_locals.setdefault("<command>", Command())
