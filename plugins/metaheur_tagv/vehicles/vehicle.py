"""The settings of a plant's vehicles, which are all alike."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field
from typing_extensions import TypedDict

from metaheur import Settings

Distance = Literal["straight", "rectilinear"]
_LEAST = 1e-15  # anything less could make a utilisation overflow


def _not_tiny(value: float) -> float:
    if value < _LEAST:
        raise ValueError(f"should be at least {_LEAST:g}, not {value:g}")
    return value


Positive = Annotated[float, Field(gt=0, le=1e15), AfterValidator(_not_tiny)]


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
