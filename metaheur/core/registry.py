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
_OPERATOR_GROUP = "metaheur.operators."


@cache
def _installed() -> Any:
    return entry_points()


@cache
def _group(group: str) -> tuple[EntryPoint, ...]:
    return tuple(_installed().select(group=group))


@cache
def kinds() -> list[str]:
    """Every kind of plugin: problems, presets, the roles, and the kinds of operator that packages have registered."""
    groups = sorted(group for group in _installed().groups if group.startswith(_OPERATOR_GROUP))
    return [*GROUP_OF_KIND, *(group.removeprefix(_OPERATOR_GROUP) for group in groups)]


@cache
def entries(kind: str) -> dict[str, EntryPoint]:
    """The entry points of one kind of plugin, by their full names, in alphabetical order."""
    group = GROUP_OF_KIND.get(kind, _OPERATOR_GROUP + kind)
    found = {entry.name: entry for entry in _group(group)}
    return dict(sorted(found.items()))


def names(kind: str, problem: str | None) -> list[str]:
    """The names that can be asked for on a problem."""
    available = set()
    for full_name in entries(kind):
        scope, _, name = full_name.rpartition(".")
        if scope in ("", problem):
            available.add(name)
    return sorted(available)


def find(kind: str, name: str, problem: str | None = None) -> EntryPoint:
    """The entry that answers to a name on a problem: the problem's own if there is one, or else the general one."""
    known = entries(kind)
    if f"{problem}.{name}" in known:
        return known[f"{problem}.{name}"]
    if "." not in name and name in known:
        return known[name]

    owners = []
    for full_name in known:
        scope, _, scoped_name = full_name.partition(".")
        if scoped_name == name:
            owners.append(scope)
    if owners:
        raise InputError(f"the {kind} {name!r} does not fit the problem {problem}: it is for {', '.join(owners)}")
    hint = suggestion(name, names(kind, problem))
    raise InputError(f"unknown {kind} {brief(name)}. {hint}")


def load(entry: EntryPoint) -> Any:
    """Import what an entry points at. A plugin that fails on import gives an InputError."""
    random_state = random.getstate()  # some libraries draw from the global generator when they are imported
    try:
        return entry.load()
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"the plugin {entry.name!r} ({entry.value}) fails on import: {cause}") from error
    finally:
        random.setstate(random_state)


def version(entry: EntryPoint) -> str:
    """The name and version of the package that registers an entry."""
    if entry.dist is None:
        return "unknown"
    return _release(entry.dist)


@cache
def _release(package: Distribution) -> str:
    return f"{package.name} {package.version}"


@cache
def aliases() -> dict[str, Any]:
    """The other names for parameters that plugins register. One that fails on import stops nothing else."""
    loaded = {}
    for entry in _group("metaheur.aliases"):
        with suppress(InputError):
            loaded[entry.name] = load(entry)
    return loaded


def host_preset(memory: type | None) -> Any:
    """The preset in which `check` tries a part with this class of memory.

    The entries of `metaheur.hosts` are named after such classes. The one named `object` serves all others.
    """
    hosts = {entry.name: entry for entry in _group("metaheur.hosts")}
    for base in (memory or object).__mro__:
        if base.__name__ in hosts:
            return load(hosts[base.__name__])
    raise InputError("no installed plugin offers a preset in which to check this one")


def host_of_operators(kind: str) -> Any:
    """The preset in which `check` tries an operator: the entry of `metaheur.hosts` that is named after its kind."""
    for entry in _group("metaheur.hosts"):
        if entry.name == kind:
            return load(entry)
    raise InputError(f"no installed plugin offers a preset in which to check a {kind}")


def problem_inherited_by(kind: type) -> str | None:
    """The name of the nearest registered problem that a class is, or inherits from. No plugin is imported for it."""
    for base in kind.__mro__:
        package = base.__module__.partition(".")[0]
        for name, entry in entries("problem").items():
            if entry.attr == base.__name__ and entry.module.partition(".")[0] == package:
                return name
    return None


def problem_for_suffix(suffix: str) -> str | None:
    """The problem that claims a file ending, through an entry in `metaheur.suffixes` that points at its class."""
    ending = suffix.lower()
    classes = {entry.value for entry in _group("metaheur.suffixes") if f".{entry.name}" == ending}
    claimants = [name for name, entry in entries("problem").items() if entry.value in classes]
    if len(claimants) == 1:
        return claimants[0]
    return None
