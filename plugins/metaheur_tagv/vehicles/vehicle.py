"""The settings of a plant's vehicles, which are all alike."""

from typing import Annotated, Literal

from pydantic import Field
from typing_extensions import TypedDict

from metaheur import Settings

Distance = Literal["straight", "rectilinear"]
Positive = Annotated[float, Field(ge=1e-15, le=1e15)]


class VehicleSettings(TypedDict, total=False):
    """Some of a vehicle's settings. Those of the problem and those of the plant file complete each other."""

    speed: float
    handling_time: float
    time: float
    distance: Distance
    max_utilisation: float


class Vehicle(Settings):
    """All of a vehicle's settings."""

    speed: Positive
    """In the units of the positions and of `time`."""
    handling_time: Annotated[float, Field(ge=0, le=1e15)]
    """For one pick-up and one set-down."""
    time: Positive
    """A vehicle's working time in the period that the flows are for."""
    distance: Distance = "straight"
    max_utilisation: Positive = 1.0
