"""How a check reports a broken contract."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from metaheur.common.errors import InputError


class ConformanceError(AssertionError):
    """The error that `check` raises for a plugin which breaks its role's contract. The message names the rule."""


def require(condition: Any, rule: str) -> None:
    """Raise a ConformanceError that states the rule, unless the condition holds."""
    if not condition:
        raise ConformanceError(rule)


@contextmanager
def reported(where: str) -> Iterator[None]:
    """Turn any error but bad input into a ConformanceError that starts with `where`."""
    try:
        yield
    except InputError:
        raise
    except ConformanceError as error:
        raise ConformanceError(f"{where}: {error}") from error
    except Exception as error:
        raise ConformanceError(f"{where}: {type(error).__name__}: {error}") from error
