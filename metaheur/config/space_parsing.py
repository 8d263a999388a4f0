"""Checks the `space` that a study's config gives, and turns it into dimensions."""

import json
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any, get_args

from metaheur.common.errors import InputError, brief, errors_in
from metaheur.common.role_names import METHOD_OF_ROLE, PART_KEYS
from metaheur.config.dimensions import Dimension, Range
from metaheur.config.part_choice import NO_PART
from metaheur.config.part_spec import PartSpec
from metaheur.config.part_tree import items_of, parameter_behind, schedules_of, specs_at
from metaheur.config.rules import with_conditions
from metaheur.config.run_config import RunConfig
from metaheur.core.aliases import aliases_of
from metaheur.core.operators import slots_of
from metaheur.core.plugin import declared_space
from metaheur.io.scalars import Word, as_declared


def parse_dimensions(written: Mapping[str, Any] | None, start: RunConfig, base: Path) -> list[Dimension]:
    """Return the dimensions of a space. Each comes after those that it depends on."""
    if written is None:
        written = _declared_ranges(start)
    if not written:
        raise InputError("space: is empty, and no part of this algorithm declares a range. Give one")

    dimensions: list[Dimension] = []
    conditions: dict[str, Any] = {}
    parameter_keys = []
    for key, options in written.items():
        role = key.removesuffix(".name")
        if _kind_at(role, start):
            with errors_in(f"space.{key}"):
                _check_not_within_chosen(role, written)
                dimensions += _part_dimensions(role, options, start, base, conditions)
        else:
            parameter_keys.append(key)

    choice_of_role = {dimension.role: dimension for dimension in dimensions if dimension.chooses_part}
    for key in parameter_keys:
        owner, _, _ = key.rpartition(".")
        with errors_in(f"space.{key}"):
            values = _without_condition(written[key], key, conditions)
            if owner in choice_of_role:
                _check_not_tuned_for_a_part(key, dimensions)
                dimensions.append(_shared_dimension(key, values, choice_of_role[owner], start, base, conditions))
            else:
                dimensions.append(_parameter_dimension(key, values, written, start))

    _check_aliases(dimensions, start, base)
    return with_conditions(dimensions, conditions)


def _without_condition(written: Any, name: str, conditions: dict[str, Any]) -> Any:
    """Return a dimension's range or choices. Its `when` goes into `conditions`, under the dimension's name."""
    if not isinstance(written, Mapping):
        return written
    rest = dict(written)
    if "when" in rest:
        conditions[name] = rest.pop("when")
    if "choices" not in rest:
        return rest
    choices = rest.pop("choices")
    if rest:
        raise InputError(f"{next(iter(rest))}: unknown key. Only `when` can stand beside `choices`")
    return choices


def _kind_at(key: str, start: RunConfig) -> str | None:
    """Return the kind of plugin that stands under a key, or None if it is the key of a parameter."""
    if key in PART_KEYS:
        return key
    owner, _, name = key.rpartition(".")
    if key in items_of(start.parts, owner):
        return specs_at(start.parts, key)[0].kind
    part = start.parts.get(owner)
    if part and name in part.slots:
        return slots_of(part.load_class())[name].kind
    return None


def _check_not_within_chosen(key: str, written: Mapping[str, Any]) -> None:
    for other in written:
        role = other.removesuffix(".name")
        if key.startswith(f"{role}."):
            raise InputError(f"the study also chooses the {role}, so put this parameter under the part that has it")


def _declared_ranges(start: RunConfig) -> dict[str, Any]:
    """The ranges of the algorithm's parts and operators. Those of a scheduled parameter go to the schedule's ends."""
    ranges: dict[str, Any] = {}
    for part in sorted(start.chosen_parts(), key=_order_in_a_space):
        if part.kind == "observe" or any(f"{part.role}.".startswith(f"{key}.") for key in ranges):
            continue
        schedules = schedules_of(start.parts, part.role)
        scheduled = {parameter_behind(part, name) for name in schedules}
        for name, values in declared_space(part.load_class()).items():
            if name not in scheduled:
                ranges[f"{part.role}.{name}"] = values
            elif name in schedules:
                ends = [end for end in ("first", "last") if end in schedules[name].params]
                ranges |= {f"{part.role}.{name}.{end}": values for end in ends}
    return ranges


def _order_in_a_space(part: PartSpec) -> tuple[int, str]:
    role, _, rest = part.role.partition(".")
    return PART_KEYS.index(role), rest


def _part_dimensions(
    role: str, options: Any, start: RunConfig, base: Path, conditions: dict[str, Any]
) -> list[Dimension]:
    """Read a list of parts' names, or a mapping from each name to the space of that part's own parameters."""
    options = _without_condition(options, role, conditions)
    if isinstance(options, list) and all(map(_is_part_name, options)):
        options = dict.fromkeys(options)
    if not isinstance(options, Mapping) or not options:
        raise InputError(f"should list parts, or map each part to its own space, not {brief(options)}")
    space_of_part = {_part_name(name): space for name, space in options.items()}

    dimensions = [Dimension(role, list(space_of_part), owner=role)]
    for name, space in space_of_part.items():
        if not space:
            continue
        if name == NO_PART or not isinstance(space, Mapping):
            raise InputError(f"{name}: should map parameters of the part to ranges or choices, not {brief(space)}")
        for parameter, written in space.items():
            with errors_in(f"{name}.{parameter}"):
                part = PartSpec.named(role, name, start.problem.name, base, _kind_at(role, start))
                bare = _without_condition(written, f"{role}.{name}.{parameter}", conditions)
                values = _parse_values(bare, part.declared_type(parameter))
            dimensions.append(Dimension(f"{role}.{parameter}", values, part=name, owner=role))
    return dimensions


def _is_part_name(name: Any) -> bool:
    return name in (None, False) or isinstance(name, str)


def _part_name(name: Any) -> str:
    """`null` and `no` stand for no part, as they do in an algorithm."""
    meaning = name.value if isinstance(name, Word) else name
    if not meaning:
        return NO_PART
    return str(name)


def _check_not_tuned_for_a_part(key: str, dimensions: list[Dimension]) -> None:
    for dimension in dimensions:
        if dimension.key == key:
            raise InputError(f"is tuned under {dimension.part} too. Give it once for all parts, or under each")


def _shared_dimension(
    key: str, written: Any, choice: Dimension, start: RunConfig, base: Path, conditions: dict[str, Any]
) -> Dimension:
    """Read the range or the choices for a parameter of whichever part the study chooses for a role."""
    role, _, parameter = key.rpartition(".")
    parts = [part for part in _parts_of(choice, start, base) if _has_parameter(part, parameter)]
    is_common = len(parts) == len(choice.extremes())
    if not parts or not (is_common or key in conditions):
        raise InputError(
            f"the study also chooses the {role}, so put this parameter under the part that has it, "
            "or say `when` it applies"
        )
    return Dimension(key, _parse_values(written, parts[0].declared_type(parameter)), owner=role)


def _parts_of(choice: Dimension, start: RunConfig, base: Path) -> list[PartSpec]:
    """Return the parts among which a dimension chooses."""
    kind = _kind_at(choice.role, start)
    names = [name for name in choice.extremes() if name != NO_PART]
    return [PartSpec.named(choice.role, name, start.problem.name, base, kind) for name in names]


def _has_parameter(part: PartSpec, name: str) -> bool:
    plugin_class = part.load_class()
    return name in plugin_class.model_fields or name in aliases_of(plugin_class)


def _parameter_dimension(key: str, written: Any, space: Mapping[str, Any], start: RunConfig) -> Dimension:
    """Read the range or the choices for a parameter of one of the starting algorithm's parts."""
    role, _, _ = key.partition(".")
    owner, _, parameter = key.rpartition(".")
    similar_keys = _keys_with_same_parameter(key, start)
    if similar_keys and key not in similar_keys and role not in ("problem", "budget"):
        raise InputError(f"unknown key. Did you mean {similar_keys[0]!r}?")
    if role not in PART_KEYS:
        raise InputError(
            f"a study tunes parts ({', '.join(METHOD_OF_ROLE)}). Other problem settings or budgets "
            "give scores that do not compare: put those in the grid of an experiment"
        )
    _check_not_within_chosen(key, space)

    part = start.parts.get(owner)
    if part is None:
        raise InputError(f"this algorithm has no {owner}")
    values = _parse_values(written, part.declared_type(parameter))
    return Dimension(key, values, owner=owner)


def _keys_with_same_parameter(key: str, start: RunConfig) -> list[str]:
    """Return the algorithm's dotted keys that end in the same name as `key`."""
    _, _, name = key.rpartition(".")
    keys = []
    for part in start.chosen_parts():
        if name in part.params or name in aliases_of(part.load_class()):
            keys.append(f"{part.role}.{name}")
    return keys


def _parse_values(written: Any, declared: Any) -> Range | list[Any]:
    if isinstance(written, Mapping):
        return _parse_range(written, declared)
    return _parse_choices(written, declared)


def _parse_range(written: Mapping[str, Any], declared: Any) -> Range:
    if "low" not in written or "high" not in written:
        raise InputError(f"a range is written {{low: 0, high: 5}}, with a space after each colon, not {brief(written)}")
    kinds = (declared, *get_args(declared))
    span = Range.checked({"int": int in kinds, **written})

    needs_whole_numbers = int in kinds and float not in kinds
    has_whole_step = span.step is not None and span.step % 1 == 0
    if needs_whole_numbers and not span.int and not has_whole_step:
        raise InputError("the parameter takes whole numbers only, so leave out `int`")
    return span


def _parse_choices(written: Any, declared: Any) -> list[Any]:
    if not isinstance(written, list) or not written or not all(map(_is_storable, written)):
        raise InputError(f"should be a range {{low, high}} or a list of plain values, not {brief(written)}")

    choices: list[Any] = []
    for value in written:
        choice = as_declared(value, declared)
        if choice in choices:
            earlier = choices[choices.index(choice)]
            raise InputError(f"lists a value twice: {brief(earlier)} and {brief(choice)} count as one")
        choices.append(choice)
    return choices


def _is_storable(value: Any) -> bool:
    """Tell whether Optuna and the journal can store the value."""
    try:
        json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        return False
    return isinstance(value, Hashable)


def _check_aliases(dimensions: list[Dimension], start: RunConfig, base: Path) -> None:
    """Refuse a space that tunes a parameter both by its name and by an alias."""
    for dimension in dimensions:
        for part in _owners_of(dimension, dimensions, start, base):
            alias = aliases_of(part.load_class()).get(dimension.parameter)
            if alias and _is_tuned(f"{dimension.role}.{alias.parameter}", dimension.part, dimensions):
                raise InputError(f"space.{dimension.name}: tune {alias.either}, not both")


def _owners_of(dimension: Dimension, dimensions: list[Dimension], start: RunConfig, base: Path) -> list[PartSpec]:
    """Return the parts whose parameter the dimension may set."""
    if dimension.chooses_part:
        return []
    if dimension.part:
        kind = _kind_at(dimension.role, start)
        return [PartSpec.named(dimension.role, dimension.part, start.problem.name, base, kind)]
    for other in dimensions:
        if other.key == dimension.role:
            return _parts_of(other, start, base)
    part = start.parts.get(dimension.role)
    return [part] if part else []


def _is_tuned(key: str, part: str | None, dimensions: list[Dimension]) -> bool:
    """Tell whether a dimension sets the key for a part. None stands for any part."""
    tuned_parts = {dimension.part for dimension in dimensions if dimension.key == key}
    if part is None:
        return bool(tuned_parts)
    return bool(tuned_parts & {part, None})
