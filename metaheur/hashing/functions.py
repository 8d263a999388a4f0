"""What a function of the user's refers to: its globals, its closure and the modules that it imports when called."""

import builtins
import importlib
import sys
from collections.abc import Callable
from contextlib import suppress
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

from metaheur.hashing import outside
from metaheur.hashing.bytecode import Import, Use, outline
from metaheur.hashing.origins import library_of
from metaheur.hashing.sources import absolute_name

Follows = Callable[[str | None], bool]
"""Whether a module counts by its content."""


class LibraryName(NamedTuple):
    """Something in a library, which counts by its name and the library's version."""

    release: str | None
    name: str


class References(NamedTuple):
    """What a function refers to outside itself."""

    values: dict[str, Any]
    """By the dotted name that the code uses."""
    modules: set[str]
    """The user's modules that these were found in."""
    readers: list[str]
    """The calls by which the function reads from outside the program."""
    global_names: list[str]
    """The globals that it reads."""
    module_attributes: list[tuple[ModuleType, str]]
    """What it reads from the user's modules by a dotted name or an import."""


def references(function: FunctionType, follows: Follows) -> References:
    """Look up each name that a function reads, as a call at this moment would."""
    code = outline(function.__code__)
    captured = closure_of(function)
    found = References(values={}, modules=set(), readers=[], global_names=[], module_attributes=[])
    for use in code.uses:
        # A name may be bound by several imports, and be a global or captured variable as well.
        statements = [statement for statement in code.imports if statement.bound_to == use.name]
        targets = [_imported(statement, use, function, follows, found) for statement in statements]
        for scope in _scopes(use, function, captured):
            if use.name in scope:
                if scope is function.__globals__:
                    found.global_names.append(use.name)
                targets.append(_resolved(scope[use.name], use.attributes, follows, found))
                break

        dotted_name = ".".join([use.name, *use.attributes])
        for index, target in enumerate(targets):
            found.values[f"{use.scope} {index} {dotted_name}"] = target
        if reader := _reader(use, targets, function.__name__):
            found.readers.append(reader)
    return found._replace(readers=outside.without_writes(found.readers, code.texts))


def closure_of(function: FunctionType) -> dict[str, Any]:
    """The variables that a function has captured, by name."""
    captured = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # the variable has no value yet
            captured[name] = cell.cell_contents
    return captured


def library_name(value: Any, follows: Follows) -> LibraryName | None:
    """The name under which a library offers this very function or class, if one does."""
    if not callable(value):
        return None
    module = getattr(value, "__module__", None)
    name = getattr(value, "__qualname__", None)
    if not isinstance(module, str) or not isinstance(name, str) or follows(module):
        return None
    offered = sys.modules.get(module)
    for part in name.split("."):
        offered = getattr(offered, part, None)
    if offered is not value:
        return None
    return LibraryName(library_of(module), f"{module}.{name}")


def _scopes(use: Use, function: FunctionType, captured: dict[str, Any]) -> list[dict[str, Any]]:
    if use.scope == "global":
        return [function.__globals__, vars(builtins)]
    return [captured]


def _reader(use: Use, targets: list[Any], function: str) -> str | None:
    """The name by which this use reads from outside the program, if it does."""
    names = [target.name for target in targets if isinstance(target, LibraryName)]
    if not names:
        return outside.reading_method(use, function)
    if outside.reads_given_data(use, function):
        return None
    return next(filter(outside.reads_outside, names), None)


def _imported(statement: Import, use: Use, function: FunctionType, follows: Follows, found: References) -> Any:
    """What a use refers to, if its name comes from this import inside the function."""
    name = absolute_name(statement, function.__globals__.get("__package__"))
    package = name.partition(".")[0]
    members = [statement.member] if statement.member else []
    attributes = members + use.attributes
    bound = name
    if not members and statement.bound_to == package:  # a plain `import a.b` binds `a`
        bound = package

    if not follows(package):  # a library is not imported, which may take seconds
        return LibraryName(library_of(package), ".".join([bound, *attributes]))
    try:
        __import__(name, fromlist=members)
        return _resolved(importlib.import_module(bound), attributes, follows, found)
    except Exception as error:  # the function will meet it too, if it ever gets there
        found.modules.add(name)
        return type(error).__name__


def _resolved(value: Any, attributes: list[str], follows: Follows, found: References) -> Any:
    """Of a module, only the attribute that is used counts. Any other object counts whole."""
    remaining = list(attributes)
    while isinstance(value, ModuleType):
        if not follows(value.__name__):
            return LibraryName(library_of(value.__name__), ".".join([value.__name__, *remaining]))
        found.modules.add(value.__name__)
        if not remaining:
            return value
        attribute = remaining.pop(0)
        found.module_attributes.append((value, attribute))
        value = getattr(value, attribute, None)
    if named := library_name(value, follows):
        return named._replace(name=".".join([named.name, *remaining]))
    return value
