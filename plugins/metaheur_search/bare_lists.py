"""Reads a solution that is given as a bare list.

The list may be what a result shows, such as a tour that counts from 1, or the array that `cost` gets. It is taken
only where that leaves one solution.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from metaheur import InputError, Problem, Solutions

_ARRAY = "the array that cost gets"

Parser = Callable[[Mapping[str, Any]], Solutions]


def parse_list(problem: Problem, items: list[Any]) -> Solutions:
    """Return the one solution that a list stands for. Raises InputError if there is none, or more than one."""
    sample = problem.random_solutions(1, np.random.default_rng(0))[0]
    (array_key,) = Problem.describe(problem, sample)
    faults: dict[str, str] = {}
    as_array = _reading(problem, partial(Problem.parse, problem), {array_key: items}, _ARRAY, faults)
    if as_array is not None:
        sample = as_array

    shown = _shown(problem, sample)
    keys = [key for key, value in shown.items() if _reads_back(problem, key, value)]
    readings = {key: _reading(problem, problem.parse, {key: items}, f"a result's {key!r}", faults) for key in keys}
    solutions = [solution for solution in [as_array, *readings.values()] if solution is not None]
    if not solutions:
        if any(len(shown[key]) == len(items) for key in keys) and not _may_be_array(items, sample):
            del faults[_ARRAY]
        raise InputError(_all_faults(faults))

    first, *others = solutions
    if any(_shown(problem, other) != _shown(problem, first) for other in others):
        fitting = [key for key, solution in readings.items() if solution is not None]
        forms = [f"a result's {key!r}" for key in fitting] + [_ARRAY] * (as_array is not None)
        mappings = " or ".join(f"{{{key!r}: [...]}}" for key in fitting)
        raise InputError(
            f"the list may be {' or '.join(forms)}, and those are different solutions. "
            f"Give it as a result shows it: {mappings}"
        )
    if not keys:
        _refuse_lookalike(items, shown)
    return first


def _may_be_array(items: list[Any], sample: Solutions) -> bool:
    return len(items) == len(sample) and not any(isinstance(item, str) for item in items)


def _reading(
    problem: Problem, parse: Parser, description: dict[str, Any], form: str, faults: dict[str, str]
) -> Solutions | None:
    """The solution that one way of reading gives. If it gives none, `faults` gets the cause."""
    try:
        solution = parse(description)
        problem.check(solution)
    except (ValueError, TypeError, LookupError, AttributeError) as error:  # a user's `parse` expects its own form
        faults[form] = str(error)
        return None
    return solution


def _shown(problem: Problem, solution: Solutions) -> dict[str, Any]:
    """The lists that a result would show for a solution."""
    try:
        description = problem.describe(solution.copy())
    except Exception:  # a result then shows the array too
        description = Problem.describe(problem, solution)
    lists = {key: _as_lists(value) for key, value in description.items()}
    return {key: value for key, value in lists.items() if isinstance(value, list)}


def _as_lists(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_as_lists(item) for item in value]
    return value


def _reads_back(problem: Problem, key: str, value: list[Any]) -> bool:
    """Whether the problem's `parse` can make a solution from this one list of a result."""
    with suppress(Exception):
        solution = problem.parse({key: value})
        return bool(_shown(problem, solution).get(key) == value)
    return False


def _refuse_lookalike(items: list[Any], shown: dict[str, Any]) -> None:
    """Refuse a list that is valid as the array, but may as well be what results show, which cannot be read back."""
    is_permutation = sorted(items) == list(range(len(items)))
    for key, value in shown.items():
        is_alike = len(value) == len(items) and all(isinstance(item, int | float | np.number) for item in value)
        if is_alike and is_permutation:
            is_alike = sorted(value) == sorted(items)
        if is_alike and value != items:
            raise InputError(
                f"the list may be a result's {key!r} or the array that cost gets, and the problem cannot read the "
                "first. Define its `parse`, the inverse of `describe`, and give a mapping or a result"
            )


def _all_faults(faults: dict[str, str]) -> str:
    causes = {cause.split(": ", 1)[-1] for cause in faults.values()}  # without the key that each may start with
    if len(causes) == 1:
        return list(faults.values())[-1]
    return "is neither " + " nor ".join(f"{form} ({cause})" for form, cause in reversed(faults.items()))
