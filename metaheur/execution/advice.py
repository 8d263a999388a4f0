"""Tells a user what compiling a cost function would gain. A plain function is never compiled unasked."""

import logging

from metaheur.core.run import Run
from metaheur.core.standard.scorer import Scorer, existing_scorer

log = logging.getLogger("metaheur")

_advised: set[str] = set()

_LEAST_SECONDS = 0.1
# Outside these shares of the run's time, the calls were not what it waited for, or not what it counted.
_LEAST_SHARE = 0.3
_GREATEST_SHARE = 30.0


def advise_on_compiling(run: Run) -> None:
    """Log the advice for a finished run, once in a process for each function."""
    scorer = existing_scorer(run.problem)
    if scorer is None:
        return
    cost, _, _ = scorer.functions
    function = getattr(cost, "func", cost)  # of a partial
    name = getattr(function, "__qualname__", type(function).__name__)
    advice = _advice(run, scorer)
    if advice and name not in _advised:
        _advised.add(name)
        log.warning("%s", advice)


def _advice(run: Run, scorer: Scorer) -> str | None:
    """One line for a run that spent much of its time in Python functions of the problem."""
    seconds = run.seconds
    if not scorer.python_calls or scorer.has_own_score or seconds < _LEAST_SECONDS:
        return None
    seconds_a_call = scorer.python_seconds / scorer.python_calls
    if not _LEAST_SHARE < seconds_a_call * run.evaluations / seconds < _GREATEST_SHARE:
        return None

    rate = f"{run.evaluations / seconds:,.0f} evaluations a second"
    culprit = "constraints" if scorer.compiled_cost else "cost"
    if scorer.has_unusable_numba:
        return (
            f"The {culprit} had to be called from Python, at {rate}. For the search to run compiled around it, "
            "bind only arrays, numbers and tuples to it, and return only those."
        )
    return (
        f"The {culprit} ran in Python, at {rate}. With @numba.njit, and data bound by functools.partial, the search "
        "runs compiled around it, which for a function with loops is often 10 to 100 times as fast."
    )
