"""Designs as solutions, and their scores."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from metaheur import Floats, Groupings, Ints, inline
from metaheur_tagv.model.arrays import Model
from metaheur_tagv.model.scoring import SLACK, score_layouts
from metaheur_tagv.vehicles.design import row_width
from metaheur_tagv.vehicles.network import Network
from metaheur_tagv.vehicles.planning import plan
from metaheur_tagv.vehicles.traffic import measure

MAX_VEHICLES = 100
"""A row grows with the cube of the number of loops."""


class Designs(Groupings):
    """Layouts whose rows go on with a design. A part may return a bare layout, which then gets a first design.

    Args:
        network: The plant.
        parse: Turns a list that a user gives into a row.
    """

    def __init__(self, network: Network, parse: Callable[[Any], Ints]) -> None:
        machines = len(network.positions)
        super().__init__(machines, network.loops, interchangeable=True)
        self._network = network
        self._parse = parse
        self.details = _full_width(network) - machines

    def as_rows(self, solutions: ArrayLike) -> Ints:
        """Return whole rows, with a new design for each layout that has none or was edited."""
        size = self.size
        if np.shape(solutions)[1:] != (size + self.details,):
            return np.array([self._planned(layout) for layout in super().as_rows(solutions)])

        rows = np.ascontiguousarray(solutions, dtype=np.int32)
        edited = np.flatnonzero((rows[:, :size] != rows[:, size : 2 * size]).any(axis=1))
        if len(edited):
            rows = rows.copy()
        for index in edited:
            rows[index] = self._planned(rows[index, :size])
        return rows

    def _planned(self, layout: Ints) -> Ints:
        super().check(layout)
        return padded(self._network, plan(self._network, layout))

    def check(self, solution: Ints) -> None:
        is_whole_row = solution.shape == (self.size + self.details,)
        super().check(solution[: self.size] if is_whole_row else solution)

    def cross(self, first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
        return super().cross(first[: self.size], second[: self.size], rng)

    def mutate(self, solution: Ints, rng: np.random.Generator) -> Ints:
        return super().mutate(solution[: self.size], rng)

    def parse(self, items: Any) -> Ints:
        """A user's list gets a well-planned design. An operator's array stays a layout, which is far quicker."""
        if isinstance(items, np.ndarray):
            return super().parse(items)
        return self._parse(items)


def _full_width(network: Network) -> int:
    loops = network.loops
    most_routes = min(loops * (loops - 1), len(network.outflows.flow))
    return row_width(len(network.positions), loops, most_routes * loops)


def padded(network: Network, row: Ints) -> Ints:
    """Return a design's row with room for any routes."""
    longer = np.zeros(_full_width(network), np.int32)
    longer[: len(row)] = row
    return longer


@inline
def overuse(utilisation: float, limit: float) -> float:
    """Return what the busiest vehicle adds to a design's violation. It stays below 1, so it excuses no other fault."""
    if utilisation > limit + SLACK:
        return 1 - limit / utilisation
    return 0.0


def score_designs(model: Model, network: Network, limit: float, rows: Ints) -> tuple[Floats, Floats]:
    """Return each design's greatest utilisation, and its violation."""
    layouts = np.ascontiguousarray(rows[:, : len(network.positions)])
    _, violation = score_layouts(model, layouts)
    objective = np.array([measure(network, row).utilisation.max() for row in rows])
    return objective, violation + [overuse(utilisation, limit) for utilisation in objective]
