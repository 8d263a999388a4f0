"""Reads the `space` of a study."""

import json
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any, get_args

from metaheur.common.errors import InputError, brief, errors_in
from metaheur.common.role_names import METHOD_OF_ROLE
from metaheur.config.dimensions import Dimension, Range
from metaheur.config.part_spec import PartSpec
from metaheur.config.run_config import RunConfig
from metaheur.core.aliases import aliases_of
from metaheur.io.scalars import Word, as_declared

NO_PART = "none"


def _parameter_names(part: PartSpec) -> list[str]:
    return [*part.params, *aliases_of(part.load_class())]


def check_aliases(dimensions: list[Dimension], start: RunConfig, base: Path) -> None:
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


def role_chosen_by(key: str) -> str | None:
    role = key.removesuffix(".name")
    return role if role in METHOD_OF_ROLE else None


def dimensions_of(key: str, values: Any, start: RunConfig, base: Path, earlier: list[Dimension]) -> list[Dimension]:
    if role := role_chosen_by(key):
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
