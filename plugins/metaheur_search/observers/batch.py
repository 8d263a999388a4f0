"""Observers of the scores in each iteration's batch."""

from typing import Any

import numpy as np

from metaheur import Gauge, Run


class BatchObjective(Gauge):
    """Logs `batch_mean` and `batch_spread`: the mean and the standard deviation of the batch's objectives.

    Infeasible solutions count, and forbidden ones do not.
    """

    def measure(self, run: Run[Any, Any]) -> dict[str, float]:
        costs = run.batch.cost[np.isfinite(run.batch.cost)]
        if not len(costs):
            return {"batch_mean": np.nan, "batch_spread": np.nan}
        objectives = -costs if run.problem.maximize else costs
        with np.errstate(over="ignore", invalid="ignore"):  # a huge penalty has no square
            return {"batch_mean": objectives.mean(), "batch_spread": objectives.std()}


class FeasibleShare(Gauge):
    """Logs `feasible_share`: the share of the batch that keeps to all constraints, after any repair."""

    def measure(self, run: Run[Any, Any]) -> dict[str, float]:
        return {"feasible_share": float(np.mean(run.batch.violation == 0))}
