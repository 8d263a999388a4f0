"""Where a route starts and ends, and whether it returns."""

from typing import NamedTuple

from metaheur import InputError, Ints
from metaheur_tsp.cities import Cities
from metaheur_tsp.names import find_stop


class Ends(NamedTuple):
    """Whether the route is an open path, and the indices of the stops that have to come first and last."""

    is_open: bool
    first: int | None
    last: int | None

    def given(self) -> list[int]:
        """Return the stops whose place is fixed."""
        return [stop for stop in (self.first, self.last) if stop is not None]

    def check(self, cities: Cities, stops: Ints) -> None:
        """Refuse a path with other ends. A round trip may be written from any of its stops."""
        if not self.is_open:
            return
        for setting, wanted, found in (("first", self.first, stops[0]), ("last", self.last, stops[-1])):
            if wanted is not None and wanted != found:
                cause = f"its {setting} stop is {cities.label(found)}"
                raise InputError(f"tour: {cause}, but problem.{setting} is {cities.label(wanted)}")


def settle_ends(cities: Cities, is_open: bool | None, first: int | str | None, last: int | str | None) -> Ends:
    """Work out the ends from the settings. A last stop other than the first makes the route an open path."""
    first_stop = None if first is None else find_stop(cities, first, "problem.first")
    last_stop = None if last is None else find_stop(cities, last, "problem.last")
    if last_stop is None:
        return Ends(bool(is_open), first_stop, None)

    if last_stop == first_stop:
        if is_open:
            raise InputError("problem.first and problem.last are the same stop, so problem.open cannot be true")
        return Ends(False, first_stop, None)
    if is_open is False:
        raise InputError("a round trip ends where it starts. Leave out problem.last, or set problem.open=true")
    return Ends(True, first_stop, last_stop)
