"""Builds the parts of a run from their specs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, get_args

from metaheur.common.errors import InputError, brief
from metaheur.common.role_names import METHOD_OF_ROLE
from metaheur.config.part_spec import PartSpec
from metaheur.config.part_tree import Parts, items_of, parameter_behind, schedules_of
from metaheur.core.aliases import aliases_of
from metaheur.core.budget import LIMITS_WITH_A_LENGTH
from metaheur.core.operators import slots_of
from metaheur.core.pipeline import Pipeline, ScheduledParameter
from metaheur.core.roles import InSequence

_SHARES_CHECKED = (0.0, 1.0, 0.25, 0.5, 0.75)
"""Where in the budget a schedule is checked. The ends come first, since they are what the user wrote."""


def assemble(parts: Parts) -> Pipeline:
    """Make new objects of all the parts."""
    schedules: list[ScheduledParameter] = []
    roles: dict[str, Any] = {}
    for role in METHOD_OF_ROLE:
        built = _built(parts, role, schedules)
        roles[role] = InSequence.of(built) if isinstance(built, list) else built
    observers = _built(parts, "observe", schedules) or []
    restart = _built(parts, "restart", schedules)
    return Pipeline(**roles, schedules=schedules, observe=observers, restart=restart)


def _built(parts: Parts, key: str, schedules: list[ScheduledParameter]) -> Any:
    """The object under a key, a list of them, or None. Their scheduled parameters are added to `schedules`."""
    items = items_of(parts, key)
    if items:
        return [_built(parts, item, schedules) for item in items]
    spec = parts.get(key)
    if spec is None:
        return None

    part = spec.build()
    for name, declared in slots_of(spec.load_class()).items():
        content = _built(parts, f"{key}.{name}", schedules)
        if declared.is_list:
            content = content or []
        setattr(part, name, content)
    for name, schedule in schedules_of(parts, key).items():
        parameter = ScheduledParameter(part, parameter_behind(spec, name), schedule.build(), _conversion(spec, name))
        parameter.set(0.0)
        schedules.append(parameter)
    return part


def _conversion(spec: PartSpec, name: str) -> Callable[[float], Any]:
    alias = aliases_of(spec.load_class()).get(name)
    if alias:
        return alias.to_parameter
    declared = spec.declared_type(name)
    is_whole = float not in (declared, *get_args(declared))
    return round if is_whole else float


def check_against_budget(parts: Parts, budget: Mapping[str, Any]) -> None:
    """Refuse a schedule that leaves its parameter's range, and schedules and restarts that do not fit the budget."""
    restart = parts.get("restart")
    limits = dict(budget)
    if restart:
        restart.build().check_budget(budget)
        limits |= {name: limit for name, limit in restart.params.items() if limit}

    for key, spec in parts.items():
        for name, schedule in schedules_of(parts, key).items():
            if not any(limit in limits for limit in LIMITS_WITH_A_LENGTH):
                raise InputError(f"{key}.{name}: a schedule needs a budget of seconds, iterations or evaluations")
            assert spec
            _check_range(spec, name, schedule)


def _check_range(spec: PartSpec, name: str, schedule: PartSpec) -> None:
    convert = _conversion(spec, name)
    parameter = parameter_behind(spec, name)
    value_at = schedule.build().value
    for progress in _SHARES_CHECKED:
        value = value_at(progress)
        if not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"{schedule.role}: {schedule.name}.value should return a number, not {brief(value)}")
        try:
            replace(spec, params={**spec.params, parameter: convert(float(value))}).build()
        except InputError as error:
            raise InputError(f"{error}, which its schedule gives at {progress:.0%} of the budget") from None
