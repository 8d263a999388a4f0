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

    def typed(self, value: Any) -> str | int | float:
        """A value, or its text, as the parameter's own type."""
        if self.choices:
            return str(value)
        if self.integer:
            return round(float(value))
        return float(value)


Space = tuple[Parameter, ...]


def applying(space: Space, values: Point) -> Point:
    """The point that some values stand for, without those of parameters that do not apply."""
    point: Point = {}
    for parameter in space:
        if parameter.applies(point):
            point[parameter.name] = parameter.typed(values[parameter.name])
    return point
