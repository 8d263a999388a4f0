"""Turns a solution to start from into plain data, so that only its content counts in a run's identity."""

from typing import Any

from metaheur.common.errors import InputError
from metaheur.config.python_objects import PythonObject
from metaheur.core.result import Result


def plain_start(start: Any, problem: str | None) -> Any:
    """Return a result's solution, or an array or a tuple as a list. A mapping stays as it is."""
    if isinstance(start, PythonObject) and not start.failure:
        start = start.value
    if not isinstance(start, Result):
        return _as_lists(start)
    if start.problem != problem:
        raise InputError(f"the given solution: is a result of the problem {start.problem}, not of {problem}")
    return start.solution


def _as_lists(items: Any) -> Any:
    if hasattr(items, "tolist"):  # NumPy's arrays and numbers, and the Series of pandas
        return items.tolist()
    if isinstance(items, list | tuple | range):
        return [_as_lists(item) for item in items]
    return items
