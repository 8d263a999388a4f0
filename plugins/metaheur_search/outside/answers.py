"""Reads what an outside solver hands back: an object from a function, or a text from a program."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from metaheur import InputError, InputFile, Permutations, Problem, Solutions, Tours
from metaheur_search.bare_lists import parse_list
from metaheur_search.given import parse_given

_SEPARATORS = re.compile(r"[\s,;\[\]()]+")
_END_OF_DOCUMENT = re.compile(r"^\s*EOF\s*$", re.MULTILINE)


def from_object(problem: Problem, answer: Any) -> Solutions:
    """The solution that a list, an array, a mapping or a result stands for. Raises ValueError if there is none."""
    if _is_array_of_cost(problem, answer):
        return answer.astype(problem.encoding.dtype)
    if isinstance(answer, Mapping) and isinstance(answer.get("solution"), Mapping | list | np.ndarray):
        answer = answer["solution"]
    if isinstance(answer, np.ndarray):
        answer = answer.tolist()
    if isinstance(answer, list | tuple | range):
        return _from_list(problem, list(answer))
    solution = parse_given(problem, answer)
    problem.check(solution)
    return solution


def _is_array_of_cost(problem: Problem, answer: Any) -> bool:
    """A quick test for the usual case, since a function's every call of `cost` is on its clock."""
    if not isinstance(answer, np.ndarray) or answer.shape != (problem.size,):
        return False
    dtype = problem.encoding.dtype
    if answer.dtype.kind != np.dtype(dtype).kind or not np.isfinite(answer).all():
        return False
    solution = answer.astype(dtype)
    try:
        problem.check(solution)
    except ValueError:
        return False
    return bool((solution == answer).all())


def _from_list(problem: Problem, items: list[Any]) -> Solutions:
    """A list is the array that `cost` gets, if it can be. Otherwise it may be a list that results show."""
    if isinstance(problem.encoding, Permutations | Tours):
        items = _as_permutation(items, problem)
    with suppress(ValueError):
        solution = problem.encoding.parse(items)
        problem.check(solution)
        return solution
    return parse_list(problem, items)


def _as_permutation(items: list[Any], problem: Problem) -> list[Any]:
    """Drop a tour's return to its start, or a leading count, and count from 0. The numbers show which is meant."""
    size = problem.size
    if not all(isinstance(item, int | float | np.number) for item in items):
        return items
    if len(items) == size + 1:
        if isinstance(problem.encoding, Tours) and items[0] == items[-1]:
            items = items[:-1]
        elif items[0] == size:
            items = items[1:]
    if sorted(items) == list(range(1, size + 1)):
        return [item - 1 for item in items]
    return items


def from_text(problem: Problem, text: str, name: str) -> Solutions:
    """The solution in JSON, in bare numbers, or in a file format of the problem's own. `name` is for errors."""
    document = _json_in(text)
    if document is not None:
        return from_object(problem, document)

    fault = None
    numbers = _numbers_in(text)
    if numbers is not None:
        try:
            return _from_list(problem, numbers)
        except ValueError as error:  # they may still be the problem's own format, as QAPLIB's is
            fault = error

    # TSPLIB's files end with EOF. Of several that were written one after another, the last counts.
    documents = [part for part in _END_OF_DOCUMENT.split(text) if part.strip()] or [text]
    try:
        solution = problem.read_solution(InputFile(Path(name), documents[-1].encode()))
        problem.check(solution)
    except ValueError as error:
        raise InputError(str(fault or error).removeprefix(f"{name}: ")) from None
    return solution


def is_answer(problem: Problem, line: str) -> bool:
    """Whether a line of output is meant as a solution, valid or not. Any other line is taken for the program's log."""
    document = _json_in(line)
    if isinstance(document, dict):
        (sample,) = problem.random_solutions(1, np.random.default_rng(0))
        return not document.keys().isdisjoint(["solution", *problem.describe(sample)])
    numbers = _numbers_in(line)
    if numbers is None:
        return False
    if isinstance(problem.encoding, Permutations | Tours):
        numbers = _as_permutation(numbers, problem)
    return len(numbers) == problem.size


def _json_in(text: str) -> dict[str, Any] | list[Any] | None:
    if text.lstrip().startswith(("{", "[")):
        with suppress(ValueError, RecursionError):
            return json.loads(text)
    return None


def _numbers_in(text: str) -> list[float] | None:
    """The numbers of a text that has nothing else."""
    try:
        numbers = [float(word) for word in _SEPARATORS.split(text) if word]
    except ValueError:
        return None
    return [int(number) if number.is_integer() else number for number in numbers] or None
