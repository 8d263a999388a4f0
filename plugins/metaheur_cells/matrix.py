"""The machine-part matrix."""

from dataclasses import dataclass

from metaheur import InputError, Ints

MAX_ITEMS = 5_000


@dataclass(frozen=True)
class Matrix:
    visits: Ints
    machine_names: list[str] | None = None
    part_names: list[str] | None = None


def check_shape(machines: float, parts: float) -> None:
    if min(machines, parts) < 1 or machines + parts > MAX_ITEMS:
        raise InputError(
            f"has {machines:,.0f} machines and {parts:,.0f} parts. "
            f"It needs one of each, and the limit is {MAX_ITEMS:,} in all"
        )
