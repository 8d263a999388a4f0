"""The space of configurations that a study searches."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product
from pathlib import Path
from typing import Any, Self

from metaheur.common.errors import InputError, errors_in
from metaheur.config.dimensions import Dimension, Range
from metaheur.config.identity import parameter_identity
from metaheur.config.part_choice import NO_PART
from metaheur.config.part_spec import PartSpec
from metaheur.config.part_tree import specs_at
from metaheur.config.run_config import RunConfig
from metaheur.config.space_parsing import parse_dimensions
from metaheur.core.aliases import aliases_of

_MAX_COMBINATIONS = 500
"""How many combinations of parts a probe tries, before it concludes that a value fits none."""


@dataclass(frozen=True)
class Space:
    """The parameters and parts that a study varies.

    A point of the space is a mapping from the name of each dimension that applies to its value.
    """

    dimensions: list[Dimension]
    base: Path
    """The folder from which relative paths start."""

    @classmethod
    def parse(cls, written: Mapping[str, Any] | None, start: RunConfig, base: Path) -> Self:
        """Read a config's `space`. Without one, take the ranges that the parts of `start` declare."""
        return cls(parse_dimensions(written, start, base), base)

    @property
    def is_finite(self) -> bool:
        """Whether every dimension has a finite number of values."""
        return not any(dimension.is_continuous for dimension in self.dimensions)

    def allows(self, point: Mapping[str, Any]) -> bool:
        """Tell whether a point is not forbidden."""
        return True

    def apply(self, run_config: RunConfig, point: Mapping[str, Any]) -> RunConfig:
        """Return the config with the point's values set, and checked."""
        overrides = {}
        for dimension in self.dimensions:
            if dimension.name in point:
                overrides[dimension.key] = point[dimension.name]
        return run_config.with_dotted_keys(overrides, self.base).resolved()

    def locate(self, run_config: RunConfig) -> dict[str, Any]:
        """Return the config's own value in each dimension that applies to it, whether inside the space or not."""
        point: dict[str, Any] = {}
        for dimension in self.dimensions:
            if dimension.applies(point):
                point[dimension.name] = _value_in(run_config, dimension)
        return point

    def probes(self, start: RunConfig) -> Iterator[RunConfig]:
        """Yield a config for every choice and for both ends of every range, to find errors before a study starts.

        Raises:
            InputError: If a value fits no combination of the parts that the space can choose.
        """
        combinations = self._part_combinations()
        for dimension in self.dimensions:
            for value in dimension.extremes():
                fixed = {dimension.name: value}
                if dimension.part:
                    fixed[dimension.role] = dimension.part
                points = [combination | fixed for combination in combinations]
                with errors_in(f"space.{dimension.name}"):
                    yield self._any_valid(start, points)

    def versions(self, start: RunConfig) -> dict[str, str]:
        """Return the version of every part that a trial may use, by the part's name."""
        versions = {}
        for config in self.probes(start):
            for part in config.chosen_parts():
                versions[part.name] = part.version
        return versions

    def grid(self) -> Iterator[dict[str, Any]]:
        """Yield every point of the grid. The last dimension varies fastest."""
        return _completions({}, self.dimensions)

    def describe(self) -> dict[str, Any]:
        """Return each dimension's range or choices as plain data."""
        description: dict[str, Any] = {}
        for dimension in self.dimensions:
            if isinstance(dimension.values, Range):
                description[dimension.name] = dimension.values.model_dump(exclude_defaults=True)
            else:
                description[dimension.name] = dimension.values
        return description

    def _part_combinations(self) -> list[dict[str, Any]]:
        choosing = [dimension for dimension in self.dimensions if dimension.chooses_part]
        roles = [dimension.name for dimension in choosing]
        options = [dimension.extremes() for dimension in choosing]
        combinations = islice(product(*options), _MAX_COMBINATIONS)
        return [dict(zip(roles, parts, strict=True)) for parts in combinations]

    def _any_valid(self, start: RunConfig, points: list[dict[str, Any]]) -> RunConfig:
        """The first point is tried last, so that its error is the one raised if no point is valid."""
        first, *others = points
        for point in others:
            with suppress(InputError):
                return self.apply(start, point)
        return self.apply(start, first)


def _completions(point: dict[str, Any], dimensions: list[Dimension]) -> Iterator[dict[str, Any]]:
    """Yield every way to extend a point by grid values of the remaining dimensions."""
    if not dimensions:
        yield point
        return
    dimension, *rest = dimensions
    if not dimension.applies(point):
        yield from _completions(point, rest)
        return
    for value in dimension.grid():
        yield from _completions(point | {dimension.name: value}, rest)


def _value_in(run_config: RunConfig, dimension: Dimension) -> Any:
    """Return the value that a config has in a dimension. A list of parts or a schedule is outside any space."""
    chosen = specs_at(run_config.parts, dimension.key)
    if chosen and chosen[0].role == dimension.key:
        return _name_among(dimension.extremes(), chosen[0])
    if chosen:
        return ", ".join(part.name for part in chosen)

    owner, _, parameter = dimension.key.rpartition(".")
    part = run_config.parts.get(owner)
    if part is None or parameter in part.slots:
        return NO_PART
    alias = aliases_of(part.load_class()).get(parameter)
    if alias:
        return alias.from_parameter(part.params[alias.parameter])
    value = part.params.get(parameter)
    if dimension.holds(value):
        return value
    return parameter_identity(value)  # a form that the journal can store


def _name_among(options: list[str], part: PartSpec) -> str:
    """Return a part's name as the space spells it, which may be `file.py:Class`."""
    for option in options:
        _, _, name = str(option).rpartition(":")
        if name == part.name:
            return option
    return part.name
