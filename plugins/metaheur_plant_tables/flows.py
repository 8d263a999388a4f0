"""Flows as they are read, before their machines are numbered."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from metaheur import Row


class Arc(NamedTuple):
    """A flow from one named machine to another, with the row that gives it."""

    source: str
    target: str
    flow: float
    row: Row


class Route(NamedTuple):
    """The machines that a part or an order visits."""

    part: str
    machines: list[str]
    rows: list[Row]
    """The row of each step, or the one row that gives them all."""


@dataclass
class Flows:
    """All that a table of flows says."""

    form: str
    """The table's form in words, such as "a from-to chart"."""
    arcs: list[Arc] = field(default_factory=list)
    """The flows. An arc from a machine to itself only makes the machine known."""
    routes: list[Route] = field(default_factory=list)
    """The routes that the flows come from, in the forms that have them."""
    declared: list[str] = field(default_factory=list)
    """Names that the table gives as different machines."""
    remarks: list[str] = field(default_factory=list)
    """How the table was understood, in a few words each."""
    oddities: list[str] = field(default_factory=list)
    """Sentences on what the user should check, since it may not be what was meant."""

    def remark(self, remark: str) -> None:
        """Add a remark, unless it has been made."""
        if remark not in self.remarks:
            self.remarks.append(remark)

    def add_machine(self, name: str, row: Row) -> None:
        """Make a machine known, even if it has no flow."""
        self.arcs.append(Arc(name, name, 0.0, row))

    def add_route(self, route: Route, loads: Sequence[float]) -> None:
        """Add a route, with the loads that move from each of its machines to the next."""
        self.routes.append(route)
        if route.machines:
            self.add_machine(route.machines[0], route.rows[0])
        for step, ((source, target), flow) in enumerate(zip(pairwise(route.machines), loads, strict=True), 1):
            row = route.rows[min(step, len(route.rows) - 1)]
            self.arcs.append(Arc(source, target, flow, row))

    def totals(self) -> dict[tuple[str, str], float]:
        """Return the flow between each two machines that have any, under their names in lower case."""
        totals: dict[tuple[str, str], float] = {}
        for arc in self.arcs:
            pair = (arc.source.casefold(), arc.target.casefold())
            if arc.flow and pair[0] != pair[1]:
                totals[pair] = totals.get(pair, 0.0) + arc.flow
        return totals


def some(names: Sequence[object], most: int = 5) -> str:
    """List the first few names, and count the others."""
    listed = ", ".join(repr(str(name)) for name in names[:most])
    if len(names) > most:
        listed += f" and {len(names) - most:,} more"
    return listed
