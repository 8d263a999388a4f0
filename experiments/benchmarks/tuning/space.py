"""Parameter spaces, in a form that every tuner's own can be made from."""

from typing import Any, NamedTuple

Point = dict[str, Any]
"""The values of the parameters that apply, by name."""


class Parameter(NamedTuple):
    """A choice among strings if it has `choices`, and otherwise a range."""

    name: str
    low: float = 0.0
    high: float = 1.0
    log: bool = False
    integer: bool = False
    choices: tuple[str, ...] = ()
    parent: str | None = None
    """An earlier choice. The parameter applies only if that has one of the values in `when`."""
    when: tuple[str, ...] = ()

    def applies(self, point: Point) -> bool:
        return self.parent is None or point[self.parent] in self.when


Space = tuple[Parameter, ...]
