"""The space that a study searches."""

import json
from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product
from pathlib import Path
from typing import Any, Self, get_args

from metaheur.common.errors import InputError, brief, errors_in
from metaheur.common.role_names import METHOD_OF_ROLE
from metaheur.config.dimensions import Dimension, Range
from metaheur.config.identity import parameter_identity
from metaheur.config.overrides import with_overrides
from metaheur.config.part_spec import PartSpec
from metaheur.config.run_config import RunConfig
from metaheur.core.aliases import aliases_of
from metaheur.core.plugin import declared_space
from metaheur.io.scalars import Word, as_declared

NO_PART = "none"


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
        for key, values in sorted(written.items(), key=lambda item: _role_chosen_by(item[0]) is None):
            with errors_in(f"space.{key}"):
                dimensions += _dimensions(key, values, start, base, dimensions)
        _check_aliases(dimensions, start, base)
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


def _parameter_names(part: PartSpec) -> list[str]:
    return [*part.params, *aliases_of(part.load_class())]


def _check_aliases(dimensions: list[Dimension], start: RunConfig, base: Path) -> None:
    """Refuse a space that tunes a parameter both by its name and by an alias."""
    tuned = {(dimension.key, dimension.part) for dimension in dimensions}
    for dimension in dimensions:
        role, _, name = dimension.key.partition(".")
        part = start.parts.get(role)
        if dimension.part:
            part = PartSpec.named(role, dimension.part, start.problem.name, base)
        alias = aliases_of(part.load_class()).get(name) if part else None
        if alias and (f"{role}.{alias.parameter}", dimension.part) in tuned:
            raise InputError(f"space.{dimension.name}: tune {alias.either}, not both")


def _role_chosen_by(key: str) -> str | None:
    role = key.removesuffix(".name")
    return role if role in METHOD_OF_ROLE else None


def _dimensions(key: str, values: Any, start: RunConfig, base: Path, earlier: list[Dimension]) -> list[Dimension]:
    if role := _role_chosen_by(key):
        return _part_choice(role, values, start, base)
    role = key.partition(".")[0]
    owners = [
        f"{part.role}.{name}"
        for part in filter(None, start.parts.values())
        for name in _parameter_names(part)
        if name == key.rpartition(".")[2]
    ]
    if owners and key not in owners and role not in ("problem", "budget"):
        raise InputError(f"unknown key. Did you mean {owners[0]!r}?")
    if role not in METHOD_OF_ROLE:
        raise InputError(
            f"a study tunes parts ({', '.join(METHOD_OF_ROLE)}). Other problem settings or budgets "
            "give scores that do not compare: put those in the grid of an experiment"
        )
    if any(dimension.key == role for dimension in earlier):
        raise InputError(f"the study also chooses the {role}, so put this parameter under the part that has it")
    if (part := start.parts.get(role)) is None:
        raise InputError(f"this algorithm has no {role}")
    return [Dimension(key, _values(values, part, key.partition(".")[2]))]


def _part_choice(role: str, options: Any, start: RunConfig, base: Path) -> list[Dimension]:
    """A list of names, or a mapping from each name to the space of that part's own parameters."""
    if isinstance(options, list) and all(name in (None, False) or isinstance(name, str) for name in options):
        options = dict.fromkeys(options)
    if not isinstance(options, Mapping) or not options:
        raise InputError(f"should list parts, or map each part to its own space, not {brief(options)}")
    options = {_part_name(name): own for name, own in options.items()}
    dimensions = [Dimension(role, list(options))]
    for name, own in options.items():
        if own and (name == NO_PART or not isinstance(own, Mapping)):
            raise InputError(f"{name}: should map parameters of the part to ranges or choices, not {brief(own)}")
        for parameter, values in (own or {}).items():
            with errors_in(f"{name}.{parameter}"):
                part = PartSpec.named(role, name, start.problem.name, base)
                dimensions.append(Dimension(f"{role}.{parameter}", _values(values, part, parameter), name))
    return dimensions


def _part_name(name: Any) -> str:
    """`null` and `no` stand for no part, as they do in an algorithm."""
    meaning = name.value if isinstance(name, Word) else name
    return str(name) if meaning else NO_PART


def _values(values: Any, part: PartSpec, parameter: str) -> Range | list[Any]:
    field = part.load_class().model_fields.get(parameter)
    declared = field.annotation if field else Any
    if isinstance(values, Mapping):
        return _range(values, declared)
    if not isinstance(values, list) or not values or not all(map(_is_plain, values)):
        raise InputError(f"should be a range {{low, high}} or a list of plain values, not {brief(values)}")
    choices = [as_declared(value, declared) for value in values]
    for index, choice in enumerate(choices):
        if choice in choices[:index]:
            twin = choices[choices.index(choice)]
            raise InputError(f"lists a value twice: {brief(twin)} and {brief(choice)} count as one")
    return choices


def _range(written: Mapping[str, Any], declared: Any) -> Range:
    if not {"low", "high"} <= written.keys():
        raise InputError(f"a range is written {{low: 0, high: 5}}, with a space after each colon, not {brief(written)}")
    kinds = (declared, *get_args(declared))
    span = Range.checked({"int": int in kinds, **written})
    if int in kinds and float not in kinds and not span.int and (not span.step or span.step % 1):
        raise InputError("the parameter takes whole numbers only, so leave out `int`")
    return span


def _is_plain(value: Any) -> bool:
    """Whether Optuna and the journal can store the value."""
    try:
        json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        return False
    return isinstance(value, Hashable)
