"""The command that is being carried out: one call of `run`, `tune`, `solve` or the like, from start to end."""

import logging
import uuid
from collections.abc import Callable, Hashable
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


@dataclass
class Command:
    """What must stay the same during a command, and be worked out afresh for the next."""

    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    """A text that no other command has."""
    unknowns: list[str] = field(default_factory=list)
    """Reasons for not reusing runs that the user has yet to be told."""
    _answers: dict[Hashable, Any] = field(default_factory=dict)

    def once(self, question: Hashable, answer: Callable[[], Value]) -> Value:
        """Call `answer` the first time that this question is asked, and return the same value from then on."""
        if question not in self._answers:
            self._answers[question] = answer()
        return self._answers[question]


_current: ContextVar[Command | None] = ContextVar("command", default=None)


def as_command(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Make each call of a function one command. A call from within another command is part of that one."""

    @wraps(function)
    def carry_out(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Value:
        previous = _current.set(_current.get() or Command())
        try:
            return function(*arguments, **keywords)
        finally:
            _current.reset(previous)

    return carry_out


def current_command() -> Command:
    """The command that this thread is carrying out. Outside any, it is a new one, so that no answer goes stale."""
    return _current.get() or Command()


def in_command() -> bool:
    """Tell whether this thread is carrying out a command."""
    return _current.get() is not None


def warn_once(warning: str) -> None:
    """Log a warning, unless this command has already given it."""
    current_command().once(warning, lambda: logging.getLogger("metaheur").warning("%s", warning))
