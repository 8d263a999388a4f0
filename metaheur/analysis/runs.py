"""The runs of a comparison, with their costs and gaps."""

import math
import statistics
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from metaheur.analysis.tolerance import Tolerance
from metaheur.common.arrays import Floats

# A reference is as good as 0 if a run lies this many times its size away: a gap of a million percent.
_LARGEST_RELATIVE_GAP = 1e4

_OPTIONAL_COLUMNS = {"is_mean": False, "rounding": 0.0, "sd": math.nan}


class Means(NamedTuple):
    """One algorithm's mean result on each instance. NaN stands for no runs."""

    infeasible: Floats
    """The share of its runs that are infeasible or failed."""
    cost: Floats
    """The mean cost of the others, which is infinite if there are none."""
    rounding: Floats
    """How far a published mean may be off for lack of digits."""


@dataclass(frozen=True)
class Runs:
    """The runs of a comparison, with their costs and gaps."""

    frame: pd.DataFrame
    """A row for each run. It has the columns `cost` (lower is better, and infinite unless feasible), `gap` and
    `failed`, besides those of the results. Where `is_mean` is true, the row is a published mean and not a run, and has
    its `rounding` and perhaps its `sd`."""
    maximize: bool
    algorithms: list[str]
    instances: list[str]
    references: pd.DataFrame
    """By instance: the `cost` from which gaps are measured, whether it was `given`, whether it is `near_zero`, and the
    `scale` by which a difference in cost is multiplied to give the gap."""
    reference_names: list[str]
    """The instances for which the user gave a reference, whether they have runs or not."""
    tolerance: Tolerance

    @property
    def gap_unit(self) -> str:
        """It is "%", or else empty: if any reference is 0 or nearly so, all gaps are plain differences."""
        return "" if self.references.near_zero.any() else "%"

    @property
    def gap_label(self) -> str:
        """What to call gaps on an axis or in a header."""
        return "gap, %" if self.gap_unit else "difference"

    @cached_property
    def cells(self) -> dict[tuple[str, str], Floats]:
        """The costs of each algorithm on each instance, where it has runs."""
        costs = self.frame.cost.to_numpy()
        rows_of_cells = self.frame.groupby(["algorithm", "instance"], sort=False).indices
        return {cell: costs[rows] for cell, rows in rows_of_cells.items()}

    @cached_property
    def published(self) -> dict[tuple[str, str], float]:
        """The rounding of each cell that is given by a published mean, and not by runs."""
        means = self.frame[self.frame.is_mean]
        return dict(zip(zip(means.algorithm, means.instance, strict=True), means.rounding, strict=True))

    @cached_property
    def means(self) -> dict[str, Means]:
        """Each algorithm's means, in the order of `instances`."""
        means = {}
        for algorithm in self.algorithms:
            rows = [self._mean_of((algorithm, instance)) for instance in self.instances]
            means[algorithm] = Means(*np.transpose(rows))
        return means

    @cached_property
    def gaps(self) -> dict[str, Floats]:
        """Each algorithm's mean gap on each instance, over its feasible runs. On one instance, each such run's gap."""
        feasible = self.frame[np.isfinite(self.frame.cost)]
        gaps = {algorithm: np.empty(0) for algorithm in self.algorithms}
        for algorithm, own in feasible.groupby("algorithm"):
            units = own.groupby("instance").gap.mean() if len(self.instances) > 1 else own.gap
            gaps[algorithm] = units.to_numpy()
        return gaps

    def gap_of(self, instance: str, objective: Floats) -> Floats:
        """Turn objectives on an instance into gaps."""
        reference = self.references.loc[instance]
        cost = -objective if self.maximize else objective
        return (cost - reference.cost) * reference.scale

    def _mean_of(self, cell: tuple[str, str]) -> tuple[float, float, float]:
        costs = self.cells.get(cell)
        if costs is None:
            return math.nan, math.nan, math.nan
        feasible = costs[np.isfinite(costs)]
        infeasible_share = (len(costs) - len(feasible)) / len(costs)
        mean = statistics.mean(feasible.tolist()) if len(feasible) else math.inf  # exact, so that equal means tie
        return infeasible_share, mean, self.published.get(cell, 0.0)


def prepare(
    frame: pd.DataFrame, maximize: bool, reference: Mapping[str, float], tolerance: Tolerance | None = None
) -> Runs:
    """Add costs and gaps to a table of results."""
    sign = -1 if maximize else 1
    frame = frame.reset_index(drop=True)
    for name, default in _OPTIONAL_COLUMNS.items():
        given = frame.get(name, pd.Series(default, frame.index))
        frame[name] = given.where(given.notna(), default).astype(type(default))
    if "failed" not in frame:
        frame["failed"] = _failed(frame)
    has_cost = frame.feasible & frame.objective.notna()
    frame["cost"] = (sign * frame.objective).where(has_cost, np.inf)

    reference_costs = {str(name): sign * objective for name, objective in reference.items()}
    references = _references(frame, reference_costs)
    above_reference = frame.cost - frame.instance.map(references.cost)
    gaps = above_reference * frame.instance.map(references.scale)
    frame["gap"] = gaps.fillna(np.inf)

    algorithms = list(frame.algorithm.unique())
    instances = list(frame.instance.unique())
    return Runs(frame, maximize, algorithms, instances, references, list(reference_costs), tolerance or Tolerance())


def _failed(frame: pd.DataFrame) -> pd.Series:
    # A run that met only forbidden solutions has no objective either, so `stopped` is the better witness.
    if "stopped" in frame:
        return frame.stopped == "failed"
    return frame.objective.isna()


def _references(frame: pd.DataFrame, given_costs: Mapping[str, float]) -> pd.DataFrame:
    feasible_costs = frame.cost.where(np.isfinite(frame.cost)).groupby(frame.instance, sort=False)
    best = feasible_costs.min()
    worst = feasible_costs.max()
    given = pd.Series({name: given_costs.get(name, np.nan) for name in best.index}, dtype=float)
    costs = given.fillna(best)

    furthest = np.maximum((worst - costs).abs(), (best - costs).abs())
    near_zero = (costs == 0) | (furthest > _LARGEST_RELATIVE_GAP * costs.abs())
    scale = 1.0 if near_zero.any() else 100 / costs.abs()
    return pd.DataFrame({"cost": costs, "given": given.notna(), "near_zero": near_zero, "scale": scale})
