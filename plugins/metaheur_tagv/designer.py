"""Gives a placed plant's solutions their designs, under either objective."""

import logging
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from metaheur import Ints, suggestion
from metaheur_tagv.design_search.changes import DIVERT, REVERSE, SHIFT, TRANSFER
from metaheur_tagv.design_search.polishing import polish
from metaheur_tagv.model.assessment import in_reading_order
from metaheur_tagv.model.plant import Plant
from metaheur_tagv.vehicles.design import NO_STATION, design_in
from metaheur_tagv.vehicles.encoding import padded
from metaheur_tagv.vehicles.given_design import given_row
from metaheur_tagv.vehicles.network import Network, build_network
from metaheur_tagv.vehicles.planning import add_transfers, plan
from metaheur_tagv.vehicles.survey import Survey
from metaheur_tagv.vehicles.traffic import measure
from metaheur_tagv.vehicles.vehicle import Vehicle

IS_TABLE = "is_table"
"""A key of the description of a table that has stops. Its loops are in driving order, and it can hold no routes."""

_KEYS = ("loops", "transfers", "routes")

log = logging.getLogger("metaheur")


class Designer:
    """Plans what a solution leaves open, and surveys the design.

    With a vehicle, a short annealing does the planning. Without one, there is nothing to weigh handling against
    driving, so the first design stands.
    """

    def __init__(self, plant: Plant, loops: int, vehicle: Vehicle | None) -> None:
        self._plant = plant
        self._loops = loops
        self._vehicle = vehicle
        self._given: dict[bytes, Ints] = {}
        self._last_planned: tuple[bytes, Ints] | None = None

    @cached_property
    def network(self) -> Network:
        """The plant's arrays."""
        return build_network(self._plant, self._loops, self._vehicle)

    def survey(self, solution: Ints) -> Survey:
        """Return the figures of a design, or of the design for a bare layout."""
        is_layout = len(solution) == len(self._plant.names)
        return Survey.of(self.network, self._vehicle, self.design_for(solution) if is_layout else solution)

    def design_for(self, layout: Ints) -> Ints:
        """Return the row of the design that the user gave for a layout, or else of one that is planned for it."""
        layout = in_reading_order(layout, self._loops)
        key = layout.tobytes()
        if key in self._given:
            return self._given[key]
        if self._last_planned is None or self._last_planned[0] != key:
            row = plan(self.network, layout)
            if self._vehicle:
                row = polish(self.network, padded(self.network, row), [SHIFT, SHIFT, REVERSE, TRANSFER, DIVERT, DIVERT])
            self._last_planned = (key, row)
        return self._last_planned[1]

    def take(self, layout: Ints, description: Mapping[str, Any]) -> Ints:
        """Return the row of a design that the user gives, with the rest planned. `design_for` then knows it too."""
        for key in description.keys() - {*_KEYS, IS_TABLE}:
            log.warning("The design's key %r is not used. %s", key, suggestion(key, _KEYS))
        has_transfers = description.get("transfers") is not None
        if not has_transfers and not description.get(IS_TABLE):
            log.info("The layout has no transfers, so its driving orders, transfers and routes are planned for it.")
            return self.design_for(layout)

        row = padded(self.network, given_row(self._plant, self.network, layout, description))
        if not has_transfers:
            log.info("The table has no transfers, so transfers and routes are planned for its driving orders.")
            row = polish(self.network, row, [TRANSFER, DIVERT])
        elif description.get(IS_TABLE) and self._loops > 2:
            log.info("A table has no routes, so they are planned for its driving orders and transfers.")
            row = polish(self.network, row, [DIVERT])

        stations = design_in(row, len(layout), self._loops).stations.reshape(self._loops, self._loops)
        if has_transfers:
            self._mention_idle_transfers(row, stations)
        add_transfers(self.network, layout, stations)  # no load takes these yet, but a search from here may come to
        self._given[in_reading_order(layout, self._loops).tobytes()] = row
        return row

    def _mention_idle_transfers(self, row: Ints, stations: Ints) -> None:
        names = self._plant.names
        crossings = measure(self.network, row).crossings.reshape(stations.shape)
        is_idle = (stations != NO_STATION) & (crossings + crossings.T == 0)
        for loop, other in np.argwhere(np.triu(is_idle)):
            ends = (names[stations[loop, other]], names[stations[other, loop]])
            log.info("No load takes the transfer between %r and %r, so it is not listed.", *ends)
