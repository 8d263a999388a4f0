"""Runs on a scale that is common to all instances."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from metaheur.common.arrays import Floats

INFEASIBLE_SCORE = 2.0

SCORE_DECIMALS = 14
"""Mean scores are rounded to so many decimals, so that equal means tie despite floating-point error."""


@dataclass(frozen=True)
class Runs:
    """The runs of a comparison, with their gaps and scores."""

    frame: pd.DataFrame
    """A row for each run. It has the columns `cost` (lower is better, and infinite unless feasible), `gap` in percent,
    `score` and `failed`, besides those of the results."""
    maximize: bool
    algorithms: list[str]
    instances: list[str]
    references: pd.DataFrame
    """By instance: the `cost` from which gaps are measured, their `scale`, and whether it was `given`."""

    @cached_property
    def cells(self) -> dict[tuple[str, str], Floats]:
        """The costs of each algorithm on each instance, where it has runs."""
        groups = self.frame.groupby(["algorithm", "instance"], sort=False)
        return {key: costs.to_numpy() for key, costs in groups.cost}

    @cached_property
    def scores(self) -> pd.DataFrame:
        """The mean scores, with a row for each instance and a column for each algorithm. NaN stands for no runs."""
        groups = self.frame.groupby(["instance", "algorithm"], sort=False)
        means = groups.score.agg(_exact_mean).round(SCORE_DECIMALS)
        return means.unstack().reindex(index=self.instances, columns=self.algorithms)

    def gap_of(self, instance: str, objective: Floats) -> Floats:
        """Turn objectives on an instance into gaps, in percent."""
        reference = self.references.loc[instance]
        cost = -objective if self.maximize else objective
        return 100 * (cost - reference.cost) / reference.scale


def prepare(frame: pd.DataFrame, maximize: bool, reference: Mapping[str, float]) -> Runs:
    """Add costs, gaps and scores to a table of results.

    A feasible run scores g / (1 + g), for its relative gap g to the best found. Any other scores 2.
    """
    sign = -1 if maximize else 1
    frame = frame.reset_index(drop=True)
    if "failed" not in frame:
        frame["failed"] = _failed(frame)
    has_cost = frame.feasible & frame.objective.notna()
    frame["cost"] = (sign * frame.objective).where(has_cost, np.inf)

    is_feasible = np.isfinite(frame.cost)
    feasible_costs = frame.cost.where(is_feasible).groupby(frame.instance, sort=False)
    best = feasible_costs.min()
    spread = feasible_costs.max() - best

    given = sign * pd.Series({name: reference.get(name, np.nan) for name in best.index})
    reference_costs = given.fillna(best)
    references = pd.DataFrame(
        {"cost": reference_costs, "scale": _gap_scales(reference_costs, spread), "given": given.notna()}
    )
    above_reference = frame.cost - frame.instance.map(references.cost)
    gaps = 100 * above_reference / frame.instance.map(references.scale)
    frame["gap"] = gaps.fillna(np.inf)

    above_best = frame.cost - frame.instance.map(best)
    relative_gaps = above_best / frame.instance.map(_gap_scales(best, spread))
    scores = relative_gaps / (1 + relative_gaps)
    frame["score"] = scores.where(is_feasible, INFEASIBLE_SCORE).fillna(1.0)  # NaN comes of a gap that overflowed

    algorithms = list(frame.algorithm.unique())
    instances = list(frame.instance.unique())
    return Runs(frame, maximize, algorithms, instances, references)


def _failed(frame: pd.DataFrame) -> pd.Series:
    # A run that met only forbidden solutions has no objective either, so `stopped` is the better witness.
    if "stopped" in frame:
        return frame.stopped == "failed"
    return frame.objective.isna()


def _gap_scales(reference_costs: pd.Series, spread: pd.Series) -> pd.Series:
    """A gap is relative to its reference or, where that is 0, to the spread of the runs."""
    fallback = spread.where(spread > 0, 1.0)
    return reference_costs.abs().where(reference_costs != 0, fallback)


def _exact_mean(values: pd.Series) -> float:
    """The mean, whatever the order of the values."""
    return math.fsum(values) / len(values)
