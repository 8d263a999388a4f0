"""Finds plugins through entry points, and imports each only when it is asked for.

An entry named `tsp.default` answers to `default` on the problem `tsp`, ahead of an entry named just `default`.
"""

import random
from contextlib import suppress
from functools import cache
from importlib.metadata import Distribution, EntryPoint, entry_points
from typing import Any

from metaheur.common.errors import InputError, brief, suggestion

GROUP_OF_KIND = {
    "problem": "metaheur.problems",
    "preset": "metaheur.presets",
    "initializer": "metaheur.initializers",
    "constructor": "metaheur.constructors",
    "repair": "metaheur.repairs",
    "improve": "metaheur.improvers",
    "update": "metaheur.updates",
}


@cache
def _installed() -> list[EntryPoint]:
    everything = entry_points()
    return [e for group in everything.groups if group.startswith("metaheur.") for e in everything.select(group=group)]


@cache
def entries(kind: str) -> dict[str, EntryPoint]:
    found = {entry.name: entry for entry in _installed() if entry.group == GROUP_OF_KIND[kind]}
    return dict(sorted(found.items()))


def names(kind: str, problem: str | None) -> list[str]:
    """The names that can be asked for on a problem."""
    scoped = (name.rpartition(".") for name in entries(kind))
    return sorted({name for scope, _, name in scoped if scope in ("", problem)})


def find(kind: str, name: str, problem: str | None = None) -> EntryPoint:
    known = entries(kind)
    if entry := known.get(f"{problem}.{name}") or ("." not in name and known.get(name)):
        return entry
    if owners := [full.partition(".")[0] for full in known if full.partition(".")[2] == name]:
        raise InputError(f"the {kind} {name!r} does not fit the problem {problem}: it is for {', '.join(owners)}")
    raise InputError(f"unknown {kind} {brief(name)}. {suggestion(name, names(kind, problem))}")


def load(entry: EntryPoint) -> Any:
    state = random.getstate()  # some libraries draw from the global generator when they are imported
    try:
        return entry.load()
    except Exception as error:
        raise InputError(
            f"the plugin {entry.name!r} ({entry.value}) fails on import: {type(error).__name__}: {error}"
        ) from error
    finally:
        random.setstate(state)


@cache
def aliases() -> dict[str, Any]:
    """The other names for parameters that plugins register. One that fails on import stops nothing else."""
    loaded = {}
    for entry in _installed():
        if entry.group == "metaheur.aliases":
            with suppress(InputError):
                loaded[entry.name] = load(entry)
    return loaded


def version(entry: EntryPoint) -> str:
    return _release(entry.dist) if entry.dist else "unknown"


@cache
def _release(package: Distribution) -> str:
    return f"{package.name} {package.version}"


def problem_for_suffix(suffix: str) -> str | None:
    """The problem that claims a file ending, through an entry in `metaheur.suffixes` that points at its class."""
    classes = {e.value for e in _installed() if e.group == "metaheur.suffixes" and f".{e.name}" == suffix.lower()}
    claims = [name for name, entry in entries("problem").items() if entry.value in classes]
    return claims[0] if len(claims) == 1 else None
