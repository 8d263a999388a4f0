"""`metaheur plugins`: describes the installed plugins."""

import inspect
from collections.abc import Mapping
from functools import cache
from importlib.metadata import EntryPoint
from pathlib import Path
from typing import Any

from pydantic.fields import FieldInfo

from metaheur.common.command import as_command
from metaheur.common.errors import InputError, suggestion
from metaheur.common.role_names import METHOD_OF_ROLE
from metaheur.config.hosting import algorithm_with_operator
from metaheur.config.run_config import RunConfig
from metaheur.core import registry
from metaheur.core.plugin import declared_space, varying_parameters
from metaheur.core.roles import Part

_SIGN_OF_BOUND = {"ge": ">=", "gt": ">", "le": "<=", "lt": "<"}


@as_command
def plugins(name: str | None = None) -> list[dict[str, Any]]:
    """Describe the installed problems, presets and parts.

    Args:
        name: A plugin's name, or a kind such as "update". By default, all are described.

    Returns:
        A mapping for each plugin, with its `kind`, `name`, `package`, `description` and the `problems` that it fits.
        A preset also has its `config`, and any other plugin its `parameters`. One that fails on import has only its
        `kind`, `name`, `package` and an `error`.

    Raises:
        InputError: If no plugin has this name or kind.

    Example:
        >>> "tsp" in [plugin["name"] for plugin in metaheur.plugins("problem")]
        True
    """
    described = []
    known_names = set()
    for kind in registry.kinds():
        for entry in registry.entries(kind).values():
            known_names.add(_short_name(entry))
            if name in (None, kind, entry.name, _short_name(entry)):
                described.append(_describe(kind, entry))
    if not described:
        raise InputError(f"unknown plugin {name!r}. {suggestion(name, known_names)}")
    return described


def _short_name(entry: EntryPoint) -> str:
    """A plugin for one problem alone is registered as PROBLEM.NAME."""
    _, _, name = entry.name.rpartition(".")
    return name


def _describe(kind: str, entry: EntryPoint) -> dict[str, Any]:
    described: dict[str, Any] = {"kind": kind, "name": _short_name(entry), "package": registry.version(entry)}
    try:
        plugin = registry.load(entry)
        if kind == "preset":
            described |= _describe_preset(plugin)
        else:
            described |= _describe_class(plugin)
    except Exception as error:
        return described | {"error": str(error)}
    return described | {"problems": _fitting_problems(kind, entry)}


def _describe_preset(preset: Mapping[str, Any]) -> dict[str, Any]:
    config = dict(preset)
    description = config.pop("description", "")
    return {"description": description, "config": config}


def _describe_class(plugin: type[Part]) -> dict[str, Any]:
    docstring = inspect.cleandoc(plugin.__doc__ or "")
    first_line, _, _ = docstring.partition("\n")
    return {"description": first_line, "parameters": _parameters(plugin)}


def _parameters(plugin: type[Part]) -> list[dict[str, Any]]:
    space = declared_space(plugin)
    parameters = []
    for name, field in plugin.model_fields.items():
        required = field.is_required()
        parameter = {
            "name": name,
            "required": required,
            "default": None if required else field.default,
            "range": _allowed_range(field),
            "tune": space.get(name),
            "varies": name in varying_parameters(plugin),
            "description": field.description or "",
        }
        parameters.append(parameter)
    return parameters


def _allowed_range(field: FieldInfo) -> str:
    """A parameter's bounds as text, such as "> 0, <= 1"."""
    bounds = []
    for rule in field.metadata:
        for bound, sign in _SIGN_OF_BOUND.items():
            limit = getattr(rule, bound, None)
            if limit is not None:
                bounds.append(f"{sign} {limit:g}")
    return ", ".join(bounds)


def _fitting_problems(kind: str, entry: EntryPoint) -> list[str]:
    if kind in ("problem", "schedule"):
        return []
    own_problem, _, _ = entry.name.rpartition(".")
    candidates = [own_problem] if own_problem else list(registry.entries("problem"))
    return [problem for problem in candidates if _fits(kind, entry, problem)]


def _fits(kind: str, entry: EntryPoint, problem: str) -> bool:
    name = _short_name(entry)
    try:
        if registry.find(kind, name, problem) is not entry:  # the problem has its own plugin of this name
            return False
        config = RunConfig.for_problem(problem, Path())
        if kind == "preset":
            config = config.with_algorithm(name, Path())
            config.check_memory()
        elif kind not in METHOD_OF_ROLE:
            config = config.with_algorithm(algorithm_with_operator(kind, name, config), Path())
        else:
            if kind == "update":  # it fits only where a constructor that keeps its memory does
                config = config.with_algorithm(registry.host_preset(registry.load(entry).memory), Path())
            config = config.with_layer({kind: name}, Path())
        config.check_needs(_example_of(problem))
    except InputError:
        return False
    return True


@cache
def _example_of(problem: str) -> object:
    """The problem with its first example loaded, since `load` sets attributes too. Failing that, its class."""
    problem_class = registry.load(registry.find("problem", problem))
    try:
        settings, data = problem_class.examples()[0]
        example = problem_class.checked(settings)
        example.load(data)
    except Exception:
        return problem_class
    return example
