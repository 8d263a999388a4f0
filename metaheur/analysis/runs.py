"""Runs on a scale that is common to all instances."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from metaheur.common.arrays import Floats

INFEASIBLE_SCORE = 2.0


@dataclass(frozen=True)
class Runs:
    frame: pd.DataFrame
    """With the columns `cost` (lower is better, and infinite unless feasible), `gap` in percent, `score`
    and `failed`."""
    maximize: bool
    algorithms: list[str]
    instances: list[str]
    references: pd.DataFrame
    """By instance: the `cost` from which gaps are measured, their `scale`, and whether it was `given`."""

    @cached_property
    def cells(self) -> dict[tuple[str, str], Floats]:
        """The costs of each algorithm on each instance, where it has runs."""
        return {key: cell.to_numpy() for key, cell in self.frame.groupby(["algorithm", "instance"], sort=False).cost}

    @cached_property
    def scores(self) -> pd.DataFrame:
        """Mean scores, instances by algorithms, with NaN where there are no runs. Rounding makes equal means tie."""
        means = self.frame.groupby(["instance", "algorithm"], sort=False).score.agg(
            lambda cell: math.fsum(cell) / len(cell)
        )
        return means.round(14).unstack().reindex(index=self.instances, columns=self.algorithms)

    def gap_of(self, instance: str, objective: Floats) -> Floats:
        reference = self.references.loc[instance]
        return 100 * ((-objective if self.maximize else objective) - reference.cost) / reference.scale


def prepare(frame: pd.DataFrame, maximize: bool, reference: Mapping[str, float]) -> Runs:
    """A feasible run scores g / (1 + g), for its relative gap g to the best found. Any other scores 2."""
    sign = -1 if maximize else 1
    frame = frame.reset_index(drop=True)
    if "failed" not in frame:
        # A run that met only forbidden solutions has no objective either, but it came to an end.
        frame["failed"] = frame.stopped == "failed" if "stopped" in frame else frame.objective.isna()
    frame["cost"] = (sign * frame.objective).where(frame.feasible & frame.objective.notna(), np.inf)
    feasible = frame.cost.where(np.isfinite(frame.cost)).groupby(frame.instance, sort=False)
    best = feasible.min()
    spread = feasible.max() - best

    def scale_of(costs: pd.Series) -> pd.Series:
        """A gap is relative to its reference or, where that is 0, to the spread of the runs."""
        return costs.abs().where(costs != 0, spread.where(spread > 0, 1.0))

    given = sign * pd.Series({name: reference.get(name, np.nan) for name in best.index})
    references = pd.DataFrame(
        {"cost": given.fillna(best), "scale": scale_of(given.fillna(best)), "given": given.notna()}
    )
    frame["gap"] = (
        100 * (frame.cost - frame.instance.map(references.cost)) / frame.instance.map(references.scale)
    ).fillna(np.inf)
    behind = (frame.cost - frame.instance.map(best)) / frame.instance.map(scale_of(best))
    frame["score"] = (behind / (1 + behind)).where(np.isfinite(frame.cost), INFEASIBLE_SCORE).fillna(1.0)
    return Runs(frame, maximize, list(frame.algorithm.unique()), list(frame.instance.unique()), references)
