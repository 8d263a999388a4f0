"""`metaheur plugins`."""

import inspect
from functools import cache
from importlib.metadata import EntryPoint
from pathlib import Path
from typing import Any

from metaheur.common.errors import InputError, suggestion
from metaheur.config.run_config import RunConfig
from metaheur.core import registry
from metaheur.core.plugin import declared_space
from metaheur.core.roles import Part

_BOUNDS = {"ge": ">=", "gt": ">", "le": "<=", "lt": "<"}


def plugins(name: str | None = None) -> list[dict[str, Any]]:
    """Describe the installed plugins, or those of one name or kind. One that fails on import has an `error`."""
    everything = [(kind, entry) for kind in registry.GROUP_OF_KIND for entry in registry.entries(kind).values()]
    chosen = [(kind, e) for kind, e in everything if name in (None, kind, e.name, e.name.rpartition(".")[2])]
    if not chosen:
        raise InputError(
            f"unknown plugin {name!r}. {suggestion(name, {e.name.rpartition('.')[2] for _, e in everything})}"
        )
    return [_describe(kind, entry) for kind, entry in chosen]


def _describe(kind: str, entry: EntryPoint) -> dict[str, Any]:
    scope, _, name = entry.name.rpartition(".")
    described: dict[str, Any] = {"kind": kind, "name": name, "package": registry.version(entry)}
    try:
        plugin = registry.load(entry)
        if kind == "preset":
            config = dict(plugin)
            described |= {"description": config.pop("description", ""), "config": config}
        else:
            summary = inspect.cleandoc(plugin.__doc__ or "").partition("\n")[0]
            described |= {"description": summary, "parameters": _parameters(plugin)}
    except Exception as error:
        return described | {"error": str(error)}
    problems = [] if kind == "problem" else [scope] if scope else registry.entries("problem")
    return described | {"problems": [problem for problem in problems if _fits(kind, entry, problem)]}


def _fits(kind: str, entry: EntryPoint, problem: str) -> bool:
    name = entry.name.rpartition(".")[2]
    try:
        if registry.find(kind, name, problem) is not entry:
            return False
        setup = RunConfig.for_problem(problem, Path())
        if kind == "preset":
            setup = setup.with_algorithm(name, Path())
            setup.check_pairs()
        else:
            setup = setup.with_layer({kind: name}, Path())
        setup.check_needs(_example_of(problem))
    except InputError:
        return False
    return True


@cache
def _example_of(problem: str) -> object:
    """The problem with its first example loaded, since `load` sets attributes too. Failing that, its class."""
    kind = registry.load(registry.find("problem", problem))
    try:
        settings, data = kind.examples()[0]
        example = kind.checked(settings)
        example.load(data)
    except Exception:
        return kind
    return example


def _parameters(kind: type[Part]) -> list[dict[str, Any]]:
    space = declared_space(kind)
    return [
        {
            "name": name,
            "required": field.is_required(),
            "default": None if field.is_required() else field.default,
            "range": ", ".join(
                f"{sign} {getattr(rule, bound):g}"
                for rule in field.metadata
                for bound, sign in _BOUNDS.items()
                if getattr(rule, bound, None) is not None
            ),
            "tune": space.get(name),
            "description": field.description or "",
        }
        for name, field in kind.model_fields.items()
    ]
