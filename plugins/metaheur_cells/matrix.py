"""The machine-part matrix, which is an instance of cell formation."""

from dataclasses import dataclass

from metaheur import InputError, Ints

MAX_ITEMS = 5_000


@dataclass(frozen=True)
class Matrix:
    """A machine-part matrix, with the names that its file gives, if any."""

    visits: Ints
    """A row for each machine and a column for each part, with 1 where the part visits the machine and 0 elsewhere."""
    machine_names: list[str] | None = None
    part_names: list[str] | None = None


def check_shape(machines: float, parts: float) -> None:
    """Raise an InputError if a matrix of this shape is empty or too large."""
    if min(machines, parts) < 1 or machines + parts > MAX_ITEMS:
        raise InputError(
            f"has {machines:,.0f} machines and {parts:,.0f} parts. "
            f"It needs one of each, and the limit is {MAX_ITEMS:,} in all"
        )
