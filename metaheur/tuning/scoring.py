"""Turns a run's result into a score."""

import math

from metaheur.storage.journal import Record

_INFEASIBLE = 2.0


_MOST_VIOLATION = 1e12  # keeps every other infeasible score below that of a forbidden run


_FORBIDDEN = 3.0


FAILED_SCORE = 3.0


def score(result: Record, scale: float) -> float:
    """A run's score, of which less is better.

    A feasible run scores its relative distance from `scale`, squeezed into (-1, 1) so that no instance drowns the
    others. An infeasible run scores from 2 to 3 by its violations, and 3 if it met only forbidden solutions.
    """
    if result["objective"] is None:
        return _FORBIDDEN
    if not result["feasible"]:
        violation = min(sum(result["violations"].values()), _MOST_VIOLATION)
        return _INFEASIBLE + violation / (1 + violation)
    gap = (result["objective"] - scale) / (abs(scale) or 1.0)
    if result["maximize"]:
        gap = -gap
    return math.copysign(1, gap) if math.isinf(gap) else float(gap / (1 + abs(gap)))
