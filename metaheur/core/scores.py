"""What a problem's scores mean: infinity forbids a solution, NaN is an error, and slack is no violation."""

import math
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from metaheur.common.arrays import Floats, Solutions
from metaheur.common.errors import brief
from metaheur.core.batch import Batch
from metaheur.jit.kernels import kernel

FORBIDDEN = "forbidden"
"""The name under which a result lists the violation of having an infinite cost."""

_ITEMS_SHOWN = 200

Number = TypeVar("Number", float, Floats)


def scored_batch(problem: Any, solutions: Solutions) -> Batch:
    """Score the solutions. A forbidden one gets an infinite cost and an infinite violation, and so ranks last."""
    objective, violation = _as_arrays(problem.score(solutions), len(solutions))
    cost = negated_if(problem.maximize, objective)
    if _are_ordinary(objective, violation):
        return Batch(solutions, cost, violation)

    refuse_nan(solutions, objective, violation)
    if not problem.maximize and (objective == -np.inf).any():
        culprit = shown(solutions[objective.argmin()])
        raise ValueError(f"the cost is -inf, which nothing could beat (use inf to forbid), for the solution {culprit}")
    forbidden = np.isinf(objective) | (violation == np.inf)
    cost = np.where(forbidden, np.inf, cost)
    violation = np.where(forbidden, np.inf, np.maximum(violation, 0))
    return Batch(solutions, cost, violation)


def negated_if(maximize: bool, value: Number) -> Number:
    """Turn an objective into a cost, of which less is always better, or a cost back into an objective."""
    if maximize:
        return -value
    return value


def refuse_nan(solutions: Any, objective: Any, violation: Any = 0.0) -> None:
    """Raise a ValueError that names the first solution with a NaN among its scores."""
    for name, values in (("cost", objective), ("violation", violation)):
        is_nan = np.not_equal(values, values)
        if np.count_nonzero(is_nan):
            row = np.argwhere(np.atleast_1d(is_nan))[0, 0]
            raise ValueError(f"the {name} is NaN for the solution {shown(solutions[row])}")


def broken_constraints(amounts: Any) -> dict[str, float]:
    """The constraints whose amount is not 0 or below. An array stands for several constraints of one name.

    Amounts that come without names, as a number or a sequence, are named by their index.
    """
    if not isinstance(amounts, Mapping):
        amounts = {f"constraint {index}": amount for index, amount in enumerate(_amounts(amounts))}
    broken = {}
    for name, amount in amounts.items():
        if not np.isscalar(amount):
            amount = np.maximum(amount, 0).sum()
        if amount > 0 or math.isnan(amount):
            broken[name] = amount
    return broken


def total_violation(amounts: Any) -> float:
    """The sum of the amounts of the broken constraints."""
    if isinstance(amounts, Mapping):
        return sum(broken_constraints(amounts).values())
    return sum(amount for amount in _amounts(amounts) if not amount <= 0)


def _amounts(unnamed: Any) -> list[float]:
    """A number, an array or a sequence of those, as a flat list."""
    if isinstance(unnamed, list | tuple):
        return [amount for item in unnamed for amount in _amounts(item)]
    if hasattr(unnamed, "__array__"):  # a pandas Series too
        unnamed = np.asarray(unnamed)
    if isinstance(unnamed, np.ndarray) and unnamed.dtype.kind != "b":
        return unnamed.ravel().tolist()
    if isinstance(unnamed, bool | np.bool_ | np.ndarray) or unnamed is None:
        # True could mean "holds" as well as "is broken".
        raise TypeError(f"a constraint should give an amount, which is above 0 if it is broken, not {unnamed}")
    return [float(unnamed)]


def as_objective(returned: Any) -> float:
    """What a cost function returned, as a number. An array of one item will do."""
    try:
        return float(returned)
    except (TypeError, ValueError):
        if isinstance(returned, np.ndarray) and returned.size == 1:
            return float(returned.item())
    raise TypeError(f"the cost should return one number, not {brief(returned)}")


def as_pair(scores: Any) -> tuple[Any, Any]:
    """What a problem's `score` returned, as its objectives and its violations."""
    if len(scores) != 2 or np.ndim(scores[0]) == 0:
        raise ValueError("score must return two arrays: the objective of each solution, and its violation")
    return scores[0], scores[1]


def _as_arrays(scores: Any, rows: int) -> tuple[Floats, Floats]:
    scores = as_pair(scores)
    objective = np.ascontiguousarray(scores[0], dtype=np.float64)
    violation = np.ascontiguousarray(scores[1], dtype=np.float64)
    if violation.ndim == 2:  # a column for each constraint
        violation = np.maximum(violation, 0).sum(axis=1)
    if objective.shape != (rows,) or violation.shape != (rows,):
        raise ValueError(
            f"score must return an objective and a violation for each of its {rows} solutions, "
            f"not arrays of the shapes {objective.shape} and {violation.shape}"
        )
    return objective, violation


@kernel(allocates=False)
def _are_ordinary(objective: Floats, violation: Floats) -> bool:
    """Whether all scores are finite and no violation is negative. It is compiled since every batch passes here."""
    ordinary = True
    for row in range(len(objective)):
        ordinary &= math.isfinite(objective[row]) and 0 <= violation[row] < math.inf
    return ordinary


def shown(solution: Any) -> str:
    """A solution for an error message, to follow the words "the solution"."""
    items = np.ravel(solution).tolist()
    if len(items) <= _ITEMS_SHOWN:
        return str(items)
    return f"of {len(items):,} items that begins {items[:_ITEMS_SHOWN]}"
