"""Calls the operators, and checks what they return. A cost function may well give an invalid solution a good score."""

import reprlib
from typing import Any

import numpy as np

from metaheur import Batch, Bits, Groupings, Integers, Ints, Permutations, Problem, Reals, Solutions, Tours
from metaheur_search.evolution.operators import (
    AnyRun,
    BatchCrossover,
    BatchMutation,
    CrossoverOperator,
    MutationOperator,
    SelectionOperator,
)

_BUNDLED_ENCODINGS = (Permutations, Tours, Groupings, Bits, Integers, Reals)


def crossed(operator: CrossoverOperator, first: Solutions, second: Solutions, run: AnyRun) -> Solutions:
    """A valid child for each pair of rows. Once time is up, the remaining children are copies of a parent."""
    # A subclass of a bundled operator may have a `cross` of its own, which must not be passed over.
    if isinstance(operator, BatchCrossover) and type(operator).cross is BatchCrossover.cross:
        return _checked_rows(operator.cross_rows(first, second, run), operator, run)

    children = first.copy()
    for row in range(len(children)):
        if run.out_of_time:
            break
        parents = first[row].copy(), second[row].copy()
        child = operator.cross(*parents, run)
        if parents[0].tobytes() != first[row].tobytes() or parents[1].tobytes() != second[row].tobytes():
            raise _fault(operator, "changed a parent. Make the child from a copy, as in `child = first.copy()`")
        children[row] = _checked(child, operator, run)
    return children


def mutated(operator: MutationOperator, solutions: Solutions, run: AnyRun) -> Solutions:
    """A valid mutant of each row. Once time is up, the remaining rows stay as they are."""
    if isinstance(operator, BatchMutation) and type(operator).mutate is BatchMutation.mutate:
        return _checked_rows(operator.mutate_rows(solutions, run), operator, run)

    mutants = solutions.copy()
    for row in range(len(mutants)):
        if run.out_of_time:
            break
        mutant = operator.mutate(solutions[row].copy(), run)
        mutants[row] = _checked(mutant, operator, run)
    return mutants


def selected(operator: SelectionOperator, members: Batch, count: int, run: AnyRun) -> Ints:
    """The numbers of `count` rows of the members."""
    copy = members[np.arange(len(members))]
    returned = operator.select(copy, count, run)
    if not _are_equal(copy, members):
        raise _fault(operator, "changed the members, which it may only read")

    rows = _as_array(returned)
    is_list_of_rows = rows.shape == (count,) and rows.dtype.kind in "iu"
    if not is_list_of_rows or rows.min() < 0 or rows.max() >= len(members):
        raise _fault(
            operator, f"should return {count} row numbers from 0 to {len(members) - 1}, not {_shown(returned)}"
        )
    return rows


def _checked_rows(solutions: Solutions, operator: Any, run: AnyRun) -> Solutions:
    """A bundled operator keeps the rules of the bundled encodings, but cannot know any further ones."""
    is_bundled = type(operator).__module__.startswith(f"{__package__}.")
    has_further_rules = type(run.encoding) not in _BUNDLED_ENCODINGS or type(run.problem).check is not Problem.check
    if is_bundled and not has_further_rules:
        return solutions
    return np.array([_checked(solution, operator, run) for solution in solutions])


def _checked(returned: Any, operator: Any, run: AnyRun) -> Solutions:
    """What an operator returned, as a solution of the problem."""
    encoding = run.encoding
    items = _as_array(returned)
    if items.shape != (encoding.size,) or items.dtype.kind not in "biuf":
        raise _fault(operator, f"should return one solution of {encoding.size} numbers, not {_shown(returned)}")

    try:
        solution = items if items.dtype == encoding.dtype else encoding.parse(items)
        run.problem.check(solution)
    except ValueError as error:
        raise _fault(operator, f"returned {_shown(returned)}, which is not valid: {error}") from None
    return solution


def _as_array(returned: Any) -> Any:
    try:
        return np.asarray(returned)
    except ValueError:  # lists of unequal lengths
        return np.asarray(None)


def _are_equal(one: Batch, other: Batch) -> bool:
    same_scores = np.array_equal(one.cost, other.cost) and np.array_equal(one.violation, other.violation)
    return same_scores and np.array_equal(one.solutions, other.solutions)


def _shown(returned: Any) -> str:
    if isinstance(returned, np.ndarray):
        returned = returned.tolist()
    return reprlib.repr(returned)


def _fault(operator: Any, cause: str) -> ValueError:
    name = getattr(operator, "name_in_errors", type(operator).__name__)
    return ValueError(f"the {operator.operator_kind} {name} {cause}")
