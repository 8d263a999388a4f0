"""The space of configurations that a study searches."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, Self

from metaheur.common.errors import InputError, errors_in
from metaheur.config.dimensions import Dimension, Range, Rule
from metaheur.config.identity import parameter_identity
from metaheur.config.part_choice import NO_PART
from metaheur.config.part_spec import PartSpec
from metaheur.config.part_tree import specs_at
from metaheur.config.probe_points import MAX_COMBINATIONS, probe_points
from metaheur.config.rules import parse_forbidden
from metaheur.config.run_config import RunConfig
from metaheur.config.space_parsing import parse_dimensions
from metaheur.core.aliases import aliases_of


@dataclass(frozen=True)
class Space:
    """The parameters and parts that a study varies.

    A point of the space is a mapping from the name of each dimension that applies to its value.
    """

    dimensions: list[Dimension]
    """Each comes after those that it depends on."""
    base: Path
    """The folder from which relative paths start."""
    forbidden: list[Rule] = field(default_factory=list)

    @classmethod
    def parse(cls, written: Mapping[str, Any] | None, start: RunConfig, base: Path, forbidden: Any = None) -> Self:
        """Read a config's `space` and `forbidden`. Without a space, take the ranges that the start's parts declare."""
        dimensions = parse_dimensions(written, start, base)
        space = cls(dimensions, base, parse_forbidden(forbidden, dimensions))
        space._check_rules()
        return space

    @property
    def is_finite(self) -> bool:
        """Whether every dimension has a finite number of values."""
        return not any(dimension.is_continuous for dimension in self.dimensions)

    def applicable(self, point: Mapping[str, Any]) -> dict[str, Any]:
        """Return a point without its values in the dimensions that do not apply to it."""
        kept: dict[str, Any] = {}
        for dimension in self.dimensions:
            if dimension.name in point and dimension.applies(kept):
                kept[dimension.name] = point[dimension.name]
        return kept

    def allows(self, point: Mapping[str, Any]) -> bool:
        """Tell whether a point is not forbidden."""
        return self._rule_against(point) is None

    def check_allowed(self, point: Mapping[str, Any]) -> None:
        """Raise an InputError that quotes the rule, if the point is forbidden."""
        rule = self._rule_against(point)
        if rule:
            raise InputError(f"is ruled out by forbidden[{self.forbidden.index(rule)}]: {rule.expression.text}")

    def apply(self, run_config: RunConfig, point: Mapping[str, Any]) -> RunConfig:
        """Return the config with the point's values set. Raise an InputError if it is invalid or forbidden."""
        point = self.applicable(point)
        overrides = {}
        for dimension in self.dimensions:
            if dimension.name in point:
                overrides[dimension.key] = point[dimension.name]
        config = run_config.with_dotted_keys(overrides, self.base).resolved()
        if self.forbidden:
            self.check_allowed(self.locate(config) | point)  # what the point leaves open counts too
        return config

    def locate(self, run_config: RunConfig) -> dict[str, Any]:
        """Return the config's own value in each dimension that applies to it, whether inside the space or not."""
        point: dict[str, Any] = {}
        for dimension in self.dimensions:
            if dimension.applies(point):
                point[dimension.name] = _value_in(run_config, dimension)
        return point

    def probes(self, start: RunConfig) -> Iterator[RunConfig]:
        """Yield a config for every choice and for both ends of every range, to find errors before a study starts.

        A value that is forbidden wherever it applies is left out, since it will never run.

        Raises:
            InputError: If a value fits no combination of the parts that the space can choose.
        """
        for dimension in self.dimensions:
            for value in dimension.extremes():
                with errors_in(f"space.{dimension.name}"):
                    config = self._any_valid(start, self._points_with(dimension, value))
                if config:
                    yield config

    def versions(self, start: RunConfig) -> dict[str, str]:
        """Return the version of every part that a trial may use, by the part's name."""
        versions = {}
        for config in self.probes(start):
            for part in config.chosen_parts():
                versions[part.name] = part.version
        return versions

    def grid(self) -> Iterator[dict[str, Any]]:
        """Yield every point of the grid, forbidden or not. The last dimension varies fastest."""
        return _completions({}, self.dimensions)

    def describe(self) -> dict[str, Any]:
        """Return each dimension's range or choices as plain data."""
        return {dimension.name: _described(dimension) for dimension in self.dimensions}

    def _rule_against(self, point: Mapping[str, Any]) -> Rule | None:
        if not self.forbidden:
            return None
        point = self.applicable(point)
        return next((rule for rule in self.forbidden if rule.holds(point)), None)

    @cached_property
    def _probe_points(self) -> list[dict[str, Any]]:
        conditions = [dimension.when for dimension in self.dimensions if dimension.when]
        return probe_points(self.dimensions, conditions + self.forbidden)

    def _check_rules(self) -> None:
        """Refuse rules that leave nothing to try, in the whole space or in one dimension."""
        if not any(map(self.allows, self._probe_points)):
            raise InputError("forbidden: rules out the whole space, or all but a part too small to find")
        for dimension in self.dimensions:
            if dimension.when and not any(dimension.name in self.applicable(point) for point in self._probe_points):
                text = dimension.when.expression.text
                raise InputError(f"space.{dimension.name}.when: {text} never holds, or too rarely to be found")

    def _points_with(self, dimension: Dimension, value: Any) -> Iterator[dict[str, Any]]:
        """Yield allowed points at which the dimension applies, and has this value."""
        fixed = {dimension.name: value}
        if dimension.part:
            fixed[dimension.role] = dimension.part
        for others in self._probe_points:
            point = self.applicable(others | fixed)
            if dimension.name in point and self.allows(point):
                yield point

    def _any_valid(self, start: RunConfig, points: Iterator[dict[str, Any]]) -> RunConfig | None:
        """The first point is tried last, so that its error is the one raised if no point is valid."""
        first = next(points, None)
        if first is None:
            return None
        for point in islice(points, MAX_COMBINATIONS):
            with suppress(InputError):
                return self.apply(start, point)
        return self.apply(start, first)


def _described(dimension: Dimension) -> Any:
    values = dimension.values
    if isinstance(values, Range):
        description = values.model_dump(exclude_defaults=True)
    elif dimension.when:
        description = {"choices": values}
    else:
        return values
    if dimension.when:
        description["when"] = dimension.when.expression.text
    return description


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
