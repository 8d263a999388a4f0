"""An instance as it was read, and the limits on its size."""

from dataclasses import dataclass
from typing import Any

from metaheur import Floats

FEWEST_STOPS = 3
MAX_CITIES = 100_000
MAX_MATRIX_CITIES = 5_000
MAX_ASYMMETRIC_CITIES = 2_500


@dataclass(frozen=True)
class Cities:
    """An instance as it was read: the coordinates of the user's stops, or their distances."""

    kind: str
    """The kind of distance: one of TSPLIB's edge weight types, EUCLIDEAN or GREAT_CIRCLE."""
    data: Floats
    """The coordinates or, for EXPLICIT, the matrix. For GREAT_CIRCLE they are the longitude and then the latitude."""
    display: Floats | None = None
    """Coordinates that serve only for drawing."""
    names: list[Any] | None = None
    has_axes: bool = False
    """Whether headers said which coordinate is which."""
    directed: bool | None = None
    """Whether the file says that a distance holds in one direction only."""

    def label(self, city: int) -> str:
        """Return the name of the city with this index, or else its number, counted from 1."""
        if self.names and self.names[city] != "":
            return str(self.names[city])
        return str(city + 1)


def city_limit(kind: str) -> int:
    """Return the most cities that an instance with this kind of distance may have."""
    return MAX_MATRIX_CITIES if kind == "EXPLICIT" else MAX_CITIES
