"""The space that a study searches."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product
from pathlib import Path
from typing import Any, Self

from metaheur.common.errors import InputError, errors_in
from metaheur.config.dimensions import Dimension, Range
from metaheur.config.identity import parameter_identity
from metaheur.config.overrides import with_overrides
from metaheur.config.run_config import RunConfig
from metaheur.config.space_parsing import NO_PART, check_aliases, dimensions_of, role_chosen_by
from metaheur.core.aliases import aliases_of
from metaheur.core.plugin import declared_space


@dataclass(frozen=True)
class Space:
    """A point maps the names of the dimensions that apply to their values."""

    dimensions: list[Dimension]
    base: Path

    @classmethod
    def parse(cls, written: Mapping[str, Any] | None, start: RunConfig, base: Path) -> Self:
        """With nothing written, the ranges that the parts of `start` declare."""
        if written is None:
            written = {
                f"{part.role}.{name}": values
                for part in filter(None, start.parts.values())
                for name, values in declared_space(part.load_class()).items()
            }
        if not written:
            raise InputError("space: is empty, and no part of this algorithm declares a range. Give one")
        dimensions: list[Dimension] = []
        for key, values in sorted(written.items(), key=lambda item: role_chosen_by(item[0]) is None):
            with errors_in(f"space.{key}"):
                dimensions += dimensions_of(key, values, start, base, dimensions)
        check_aliases(dimensions, start, base)
        return cls(dimensions, base)

    def apply(self, setup: RunConfig, point: Mapping[str, Any]) -> RunConfig:
        values = {dimension.key: point[dimension.name] for dimension in self.dimensions if dimension.name in point}
        return setup.with_layer(with_overrides({}, values), self.base).resolved()

    def locate(self, setup: RunConfig) -> dict[str, Any]:
        """The setup's own value in each dimension that applies to it, inside the space or not."""
        point: dict[str, Any] = {}
        for dimension in self.dimensions:
            if dimension.applies(point):
                point[dimension.name] = self._value_in(setup, dimension)
        return point

    def probes(self, start: RunConfig) -> Iterator[RunConfig]:
        """A setup for every choice and for both ends of every range. One that goes with no other parts is an error."""
        choosing = [dimension for dimension in self.dimensions if dimension.key == dimension.role]
        for dimension in self.dimensions:
            for value in dimension.extremes():
                fixed = ({dimension.role: dimension.part} if dimension.part else {}) | {dimension.name: value}
                others = product(*([(other.name, name) for name in other.extremes()] for other in choosing))
                with errors_in(f"space.{dimension.name}"):
                    yield self._first_valid(start, [dict(chosen) | fixed for chosen in islice(others, 500)])

    def _first_valid(self, start: RunConfig, points: list[dict[str, Any]]) -> RunConfig:
        for point in points[1:]:
            with suppress(InputError):
                return self.apply(start, point)
        return self.apply(start, points[0])

    def versions(self, start: RunConfig) -> dict[str, str]:
        return {part.name: part.version for setup in self.probes(start) for part in setup.parts.values() if part}

    @property
    def is_finite(self) -> bool:
        return all(not isinstance(d.values, Range) or d.values.is_discrete for d in self.dimensions)

    def grid(self, depth: int = 0, point: Mapping[str, Any] | None = None) -> Iterator[dict[str, Any]]:
        point = dict(point or {})
        if depth == len(self.dimensions):
            yield point
        elif (dimension := self.dimensions[depth]).applies(point):
            for value in dimension.values.grid() if isinstance(dimension.values, Range) else dimension.values:
                yield from self.grid(depth + 1, point | {dimension.name: value})
        else:
            yield from self.grid(depth + 1, point)

    def describe(self) -> dict[str, Any]:
        return {
            d.name: d.values.model_dump(exclude_defaults=True) if isinstance(d.values, Range) else d.values
            for d in self.dimensions
        }

    def _value_in(self, setup: RunConfig, dimension: Dimension) -> Any:
        part = setup.parts.get(dimension.role)
        if part is None:
            return NO_PART
        if dimension.key == dimension.role:
            return next((name for name in dimension.extremes() if name.rpartition(":")[2] == part.name), part.name)
        name = dimension.key.partition(".")[2]
        if alias := aliases_of(part.load_class()).get(name):
            return alias.from_parameter(part.params[alias.parameter])
        value = part.params.get(name)
        return value if dimension.holds(value) else parameter_identity(value)  # as a journal can hold it
