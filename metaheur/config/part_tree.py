"""The specs of all that an algorithm is made of, each under its dotted key.

A part in a role is under that role, such as `improve`. Parts in sequence are under `improve.0` and `improve.1`, an
operator in a slot is under `constructor.crossover`, and a schedule under `update.rho`.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count, takewhile
from pathlib import Path
from typing import Any, get_args

from metaheur.common.errors import InputError, brief
from metaheur.config.part_choice import choose_plugin, is_no_part
from metaheur.config.part_spec import PartSpec
from metaheur.config.python_objects import PythonObject
from metaheur.core.aliases import aliases_of
from metaheur.core.conventions import USUAL_OPERATORS
from metaheur.core.operators import Schedule, Slot, slots_of
from metaheur.core.plugin import varying_parameters
from metaheur.io.documents import MAX_NESTING

MAX_IN_A_LIST = 100

Parts = Mapping[str, PartSpec | None]
"""The specs by their keys. None stands for an empty place, and a list has no entry of its own."""

_SCHEDULE = Slot("schedule", is_list=False, may_be_empty=False, default=None)


def place_of(key: str) -> Slot:
    """Return what an algorithm's key takes, other than `problem` and `budget`."""
    return Slot(key, is_list=key == "observe", may_be_empty=True, default=None)


def items_of(parts: Parts, key: str) -> list[str]:
    """Return the keys of the list that stands under a key. There are none if no list does."""
    keys = (f"{key}.{position}" for position in count())
    return list(takewhile(parts.__contains__, keys))


def specs_at(parts: Parts, key: str) -> list[PartSpec]:
    """Return the one spec under a key, or those of its list."""
    specs = [parts.get(item) for item in items_of(parts, key) or [key]]
    return [spec for spec in specs if spec]


def within(parts: Parts, key: str) -> dict[str, PartSpec | None]:
    """Return the entries at and below a key."""
    return {own: spec for own, spec in parts.items() if own == key or own.startswith(f"{key}.")}


def without(parts: Parts, key: str) -> dict[str, PartSpec | None]:
    """Return all other entries."""
    dropped = within(parts, key)
    return {own: spec for own, spec in parts.items() if own not in dropped}


def moved(parts: Parts, key: str, new_key: str) -> dict[str, PartSpec | None]:
    """Return the entries at and below a key, as they would stand under another."""
    entries = {}
    for own, spec in within(parts, key).items():
        place = new_key + own.removeprefix(key)
        entries[place] = spec and replace(spec, role=place)
    return entries


def schedules_of(parts: Parts, key: str) -> dict[str, PartSpec]:
    """Return the schedules of the part under a key, by the name of the parameter or its alias."""
    schedules = {}
    for own, spec in sorted(parts.items()):
        owner, _, name = own.rpartition(".")
        if owner == key and spec and spec.kind == _SCHEDULE.kind:
            schedules[name] = spec
    return schedules


def described(parts: Parts, key: str, describe: Callable[[PartSpec], dict[str, Any]]) -> Any:
    """Return what stands under a key as nested data, in the form that a config has."""
    items = items_of(parts, key)
    if items:
        return [described(parts, item, describe) for item in items]
    spec = parts.get(key)
    if spec is None:
        return None

    description = dict(describe(spec))
    for name in spec.slots:
        description[name] = described(parts, f"{key}.{name}", describe)
    for name, schedule in schedules_of(parts, key).items():
        description.pop(parameter_behind(spec, name), None)
        description[name] = describe(schedule)
    return description


def parameter_behind(spec: PartSpec, name: str) -> str:
    """Return the parameter that a name stands for, which may be an alias."""
    alias = aliases_of(spec.load_class()).get(name)
    return alias.parameter if alias else name


@dataclass
class Merger:
    """Lays one layer of a config over the specs so far."""

    parts: dict[str, PartSpec | None]
    problem: str
    """The name of the problem, which may have plugins of its own."""
    base: Path
    """The folder from which the layer's paths start."""

    def merge(self, key: str, place: Slot, given: Any) -> None:
        """Set what stands under a key. What the layer does not name stays as it is."""
        if key.count(".") > MAX_NESTING:
            raise InputError(f"{brief(key)}: parts hold each other without end")
        if isinstance(given, PythonObject) and not given.version and not given.failure:
            given = given.value  # the content of a slot, in a part that was saved as an object
        has_list = bool(items_of(self.parts, key))

        if is_no_part(given) or (isinstance(given, list | tuple) and not given):
            self._empty(key, place)
        elif isinstance(given, list | tuple):
            self._set_list(key, place, list(given))
        elif isinstance(given, Mapping) and (has_list or _has_positions(given)) and "name" not in given:
            self._edit_list(key, place, given)
        elif place.is_list:
            self._set_list(key, place, [given])
        else:
            self._set_plugin(key, place, given)

    def _empty(self, key: str, place: Slot) -> None:
        if not place.may_be_empty and not place.is_list:
            raise InputError(f"{key}: cannot be empty")
        self.parts = without(self.parts, key) | {key: None}

    def _set_list(self, key: str, place: Slot, items: list[Any]) -> None:
        if not place.is_list and key not in ("repair", "improve", "update"):
            raise InputError(f"{key}: takes one name or mapping, not a list")
        if len(items) > MAX_IN_A_LIST:
            raise InputError(f"{key}: has {len(items):,} entries, past the limit of {MAX_IN_A_LIST}")
        self.parts = without(self.parts, key)
        for position, item in enumerate(items):
            self.merge(f"{key}.{position}", _item_of(place), item)

    def _edit_list(self, key: str, place: Slot, edits: Mapping[str, Any]) -> None:
        items = items_of(self.parts, key)
        for position, edit in edits.items():
            item = f"{key}.{position}"
            if not items:
                raise InputError(f"{item}: {key} is not a list, so leave out the position")
            if item not in items:
                entries = ", ".join(f"{spec.role} is {spec.name}" for spec in specs_at(self.parts, key))
                raise InputError(f"{item}: {key} is a list, so give a position in it: {entries}")
            self.merge(item, _item_of(place), edit)

    def _set_plugin(self, key: str, place: Slot, given: Any) -> None:
        before = self.parts.get(key)
        if before is None and isinstance(given, Mapping) and place.kind in USUAL_OPERATORS:
            given = {"name": USUAL_OPERATORS[place.kind], **given}
        spec, params = choose_plugin(before, key, place.kind, given, self.problem, self.base)
        if spec is None:
            self._empty(key, place)
            return
        if spec is not before:
            self.parts = without(self.parts, key)
        if spec.is_missing:
            self.parts[key] = spec.with_params(params, self.base)
            return

        slots = slots_of(spec.load_class())
        fillings = {name: params.pop(name) for name in slots if name in params}
        schedules = {name: params.pop(name) for name in list(_scheduled(spec, params))}
        self.parts[key] = spec.with_params(params, self.base)
        self._drop_replaced_schedules(spec, fixed=list(params), scheduled=list(schedules))

        for name, declared in slots.items():
            if spec is not before and not _names_its_own(fillings.get(name, {})):
                self.merge(f"{key}.{name}", declared, declared.default)
            if name in fillings:
                self.merge(f"{key}.{name}", declared, fillings[name])
        for name, schedule in schedules.items():
            self.merge(f"{key}.{name}", _SCHEDULE, schedule)

    def _drop_replaced_schedules(self, spec: PartSpec, fixed: list[str], scheduled: list[str]) -> None:
        """A parameter keeps its schedule until a layer gives it a number, or a schedule under its other name."""
        parameters = [parameter_behind(spec, name) for name in fixed + scheduled]
        for name in scheduled:
            if parameters.count(parameter_behind(spec, name)) > 1:
                raise InputError(f"{spec.role}.{name}: the same parameter is also given under its other name")
        for name, schedule in schedules_of(self.parts, spec.role).items():
            if parameter_behind(spec, name) in parameters and name not in scheduled:
                self.parts = without(self.parts, schedule.role)


def _item_of(place: Slot) -> Slot:
    return place._replace(is_list=False, may_be_empty=False)


def _has_positions(given: Mapping[Any, Any]) -> bool:
    return any(str(key).isdigit() for key in given)


def _names_its_own(given: Any) -> bool:
    """Whether a slot's filling stands by itself, and does not edit the default."""
    return not isinstance(given, Mapping) or "name" in given


def _scheduled(spec: PartSpec, params: Mapping[str, Any]) -> Iterator[str]:
    """Yield the names that are given a schedule. Raises InputError for one that cannot follow it."""
    for name, given in params.items():
        parameter = parameter_behind(spec, name)
        if not _is_schedule(given, spec.declared_type(parameter)):
            continue
        varying = varying_parameters(spec.load_class())
        if parameter not in varying:
            can = f"Only these can: {', '.join(varying)}" if varying else "None of its parameters can"
            hint = ". One of your own can, if you declare it with varies=True" if spec.source else ""
            raise InputError(f"{spec.role}.{name}: cannot change during a run of {spec.name}. {can}{hint}")
        yield name


def _is_schedule(given: Any, declared: Any) -> bool:
    value = given.value if isinstance(given, PythonObject) else given
    if isinstance(value, Schedule) or (isinstance(value, type) and issubclass(value, Schedule)):
        return True
    names_a_plugin = isinstance(value, Mapping) or (isinstance(value, str) and ".py:" in value)
    types = set(get_args(declared) or [declared]) - {type(None)}
    return names_a_plugin and types <= {int, float}
