"""All that is reported of one solution."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from metaheur import Floats
from metaheur_tagv.model.assessment import Assessment
from metaheur_tagv.model.plant import Plant
from metaheur_tagv.vehicles.encoding import overuse
from metaheur_tagv.vehicles.survey import Survey
from metaheur_tagv.vehicles.vehicle import Vehicle


@dataclass(frozen=True)
class Findings:
    """The figures of a solution's layout and, for a placed plant, those of its design."""

    plant: Plant
    figures: Assessment
    vehicle: Vehicle | None
    balances_vehicles: bool
    """Whether the vehicles are the objective."""
    make_survey: Callable[[], Survey]

    @cached_property
    def survey(self) -> Survey:
        """The design's figures. They are worked out when they are first needed, since a layout must be planned."""
        return self.make_survey()

    @cached_property
    def loads(self) -> Floats:
        """The loads that each vehicle carries. Without positions, those that only cross its loop are not known."""
        if self.plant.is_placed:
            return self.survey.loads
        layout = self.figures.layout
        loops = self.figures.rules.loops
        leaving = np.bincount(layout[self.plant.sources], self.plant.flows, loops)
        arriving = np.bincount(layout[self.plant.targets], self.plant.flows, loops)
        return leaving + arriving - self.figures.intra

    @property
    def busiest(self) -> float:
        """The greatest utilisation."""
        return float(self.survey.utilisation.max())

    @property
    def broken(self) -> dict[str, float]:
        """The constraints that the solution breaks, each with the amount."""
        if self.balances_vehicles and self.vehicle and overuse(self.busiest, self.vehicle.max_utilisation):
            return self.figures.broken | {"utilisation": self.busiest - self.vehicle.max_utilisation}
        return self.figures.broken

    def describe(self) -> dict[str, Any]:
        """Return a result's `solution`."""
        if self.vehicle:
            return self.survey.describe(self.plant.names)
        return {"loops": self.figures.members(self.plant.names)}

    def metrics(self) -> dict[str, Any]:
        """Return a result's `metrics`."""
        metrics = self.figures.metrics() | {"vehicle_loads": self.loads, "most_vehicle_loads": self.loads.max()}
        if self.vehicle:
            metrics |= self.survey.metrics()
        return metrics
