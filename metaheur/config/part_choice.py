"""Reads what a config gives for one place: which plugin it chooses, and with what parameters."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from metaheur.common.errors import InputError
from metaheur.config.part_spec import PartSpec
from metaheur.config.python_objects import PythonObject
from metaheur.core import registry
from metaheur.core.plugin import parameters
from metaheur.core.roles import Part

NO_PART = "none"
"""The name that leaves a role empty."""


def is_no_part(spec: Any) -> bool:
    """Tell whether a config's value leaves a place empty."""
    return spec is None or spec is False or (isinstance(spec, str) and spec == NO_PART)


def merge_problem(current: PartSpec | None, spec: Any, base: Path) -> PartSpec | None:
    """Return the spec of the problem after a config has set it."""
    chosen, params = choose_plugin(current, "problem", "problem", spec, None, base)
    return chosen.with_params(params, base) if chosen else None


def choose_plugin(
    current: PartSpec | None, role: str, kind: str, spec: Any, problem: str | None, base: Path
) -> tuple[PartSpec | None, dict[str, Any]]:
    """Return the plugin that a config chooses for a place, or None for none, and the parameters that it gives.

    Args:
        current: The place's spec so far. It is returned itself unless `spec` names another plugin.
        role: The place's dotted key.
        kind: The kind of plugin that goes there.
        spec: What the config gives: a name, a class, a part, or a mapping of parameters that may have a `name`.
        problem: The name of the problem, which may have plugins of its own.
        base: The folder from which relative paths start.
    """
    if is_no_part(spec):
        return None, {}
    params = _as_mapping(spec)
    if "name" not in params:
        if current is None:
            known = ", ".join(registry.names(kind, problem))
            raise InputError(f"{role}: no part is chosen here, so give its `name` too. Choose from: {known}.")
        return current, params

    name = params.pop("name")
    if is_no_part(name):
        return None, {}
    named = PartSpec.named(role, name, problem, base, kind)
    if current is None or current.name != named.name:
        return named, params
    if current.is_missing:
        return named, {**current.given, **params}
    return (current if current.version == named.version else named), params


def _as_mapping(spec: Any) -> dict[str, Any]:
    """Turn every way to give a part into the long one: a mapping of its `name` and its parameters."""
    if isinstance(spec, PythonObject) and isinstance(spec.value, Part):
        return {"name": spec, **_saved_parameters(spec)}
    if isinstance(spec, Part):
        return {"name": type(spec), **parameters(spec)}
    if isinstance(spec, Mapping):
        params = dict(spec)
        if "name" in params:  # it may be an object, whose parameters the others then change
            return _as_mapping(params.pop("name")) | params
        return params
    return {"name": spec}


def _saved_parameters(part: PythonObject) -> dict[str, Any]:
    """Return the parameters of a part from a saved config, each with the identity that it had."""
    params = parameters(part.value)
    for name, identity in part.parameter_identities.items():
        params[name] = PythonObject(params[name], name, identity=identity)
    return params
