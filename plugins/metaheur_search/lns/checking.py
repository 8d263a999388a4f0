"""Checks what an operator returns, before the cost function or another operator sees it."""

import reprlib
from typing import Any

import numpy as np

from metaheur import InputError, Ints, Problem, Run, Solutions


def checked_items(returned: Any, size: int, source: str) -> Ints:
    """What a destroy operator returned, as an array of items. An error begins with the words in `source`."""
    if isinstance(returned, set | frozenset):
        returned = list(returned)
    items = _as_flat_array(returned)
    if items is None or (len(items) > 0 and items.dtype.kind not in "iu"):
        raise InputError(f"{source} {_shown(returned)}, which is not a list of the items to remove")

    listed = items.tolist()
    for item in listed:
        if not 0 <= item < size:
            raise InputError(f"{source} the item {item}, but items run from 0 to {size - 1}")
    if len(set(listed)) < len(listed):
        raise InputError(f"{source} {_shown(listed)}, which holds an item twice")
    return items.astype(np.int64)


def checked_solution(returned: Any, run: Run[Problem, Any], source: str) -> Solutions:
    """What a rebuild operator returned, as a solution. An error begins with the words in `source`."""
    values = _as_flat_array(returned)
    if values is None or values.dtype.kind not in "biuf":
        raise InputError(f"{source} {_shown(returned)}, which is not a list of numbers")

    try:
        solution = _as_type(values, run.encoding.dtype)
        run.encoding.check(solution)
        if type(run.problem).check is not Problem.check:
            run.problem.check(solution)
    except ValueError as error:
        raise InputError(f"{source} {_shown(returned)}, which is not valid: {error}") from None
    return solution


def _as_flat_array(returned: Any) -> Any:
    try:
        array = np.asarray(returned)
    except ValueError:  # its rows differ in length
        return None
    if array.ndim != 1:
        return None
    return array


def _as_type(values: Any, dtype: type) -> Solutions:
    if values.dtype == dtype:
        return values
    with np.errstate(invalid="ignore"):
        solution = values.astype(dtype)
    if solution.dtype.kind != "f" and not np.array_equal(solution, values):
        raise ValueError(f"a solution holds whole numbers that fit in {solution.dtype}")
    return solution


def _shown(returned: Any) -> str:
    if isinstance(returned, np.ndarray):
        returned = returned.tolist()
    return reprlib.repr(returned)
