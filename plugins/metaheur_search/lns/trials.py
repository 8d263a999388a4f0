"""Scores the trial solutions of a rebuild operator, within the run's budget."""

from typing import Any

import numpy as np

from metaheur import Batch, InputError, Problem, Run, Solutions

_SECONDS_AT_ONCE = 0.002


def best_trial(trials: Solutions, run: Run[Problem, Any]) -> Solutions:
    """The best of the complete solutions that the budget pays for, or the first if it pays for none."""
    affordable = _affordable(len(trials), run)
    if affordable == 0:
        return trials[0]
    return _best_row(run.evaluate(trials[:affordable]))


def _affordable(trials: int, run: Run[Problem, Any]) -> int:
    if trials == 1 or run.is_stopped:  # there is nothing to decide
        return 0
    return run.allowance(trials)


def _best_row(batch: Batch) -> Solutions:
    """The row that ranks first, found without sorting the others."""
    has_least_violation = batch.violation == batch.violation.min()
    return batch.solutions[np.where(has_least_violation, batch.cost, np.inf).argmin()]


class PartialScorer:
    """Scores sequences that lack some items. They are no solutions, so they must not pass through `run.evaluate`."""

    def __init__(self) -> None:
        self._rows_at_once = 1

    def best_trial(self, trials: Solutions, run: Run[Problem, Any]) -> Solutions:
        """The best of the sequences that the budget pays for, or the first if it pays for none."""
        scored = None
        done = 0
        while done < len(trials) and run.allowance(1) and not run.is_stopped:
            count = run.allowance(min(self._rows_at_once, len(trials) - done))
            started = run.seconds
            piece = _scored(trials[done : done + max(1, count)], run.problem)
            self._pace(len(piece), run.seconds - started)
            scored = piece if scored is None else scored + piece
            done += len(piece)
        if scored is None:
            return trials[0]
        return _best_row(scored)

    def _pace(self, rows: int, seconds: float) -> None:
        """Score only so many at once that a slow cost cannot outlast the time limit."""
        in_time = int(rows * _SECONDS_AT_ONCE / max(seconds, 1e-9))
        self._rows_at_once = max(1, min(2 * self._rows_at_once, in_time))


def _scored(sequences: Solutions, problem: Problem) -> Batch:
    try:
        objective, amounts = problem.score(sequences)
    except (ValueError, IndexError) as error:
        items = f"{sequences.shape[1]} of the {problem.size} items"
        raise InputError(f"rebuild: greedy has partial=true, but the cost cannot score {items}: {error}") from error

    cost = np.asarray(objective, dtype=np.float64)
    if problem.maximize:
        cost = -cost
    violation = np.maximum(amounts, 0.0).reshape(len(sequences), -1).sum(axis=1)
    is_forbidden = np.isinf(cost) | np.isinf(violation)
    return Batch(sequences, np.where(is_forbidden, np.inf, cost), np.where(is_forbidden, np.inf, violation))
