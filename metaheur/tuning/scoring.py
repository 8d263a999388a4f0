"""Turns a run's result into a score, which can be averaged over instances of any scale. Less is better."""

import math

from metaheur.storage.record_types import StoredResult

FAILED_SCORE = 3.0
_FORBIDDEN_SCORE = 3.0
_LEAST_INFEASIBLE_SCORE = 2.0
_MAX_VIOLATION = 1e12
"""A cap that keeps every other infeasible score below that of a forbidden run."""


def score(result: StoredResult, scale: float) -> float:
    """A run's score, of which less is better.

    A feasible run scores its relative distance from `scale`, squeezed into (-1, 1) so that no instance drowns the
    others. An infeasible run scores from 2 to 3 by its violations, and 3 if it met only forbidden solutions.
    """
    objective = result["objective"]
    if objective is None:
        return _FORBIDDEN_SCORE

    if not result["feasible"]:
        violation = sum(result["violations"].values())
        return _LEAST_INFEASIBLE_SCORE + _squeezed(min(violation, _MAX_VIOLATION))

    unit = abs(scale) or 1.0
    gap = (objective - scale) / unit
    if result["maximize"]:
        gap = -gap
    return _squeezed(gap)


def _squeezed(value: float) -> float:
    """The value mapped into the range from -1 to 1, in a way that keeps the order."""
    if math.isinf(value):
        return math.copysign(1, value)
    return float(value / (1 + abs(value)))
