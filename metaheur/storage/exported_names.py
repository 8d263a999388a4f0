"""Finds the name under which a package exports a class or a function.

Pickle names each by the module that defines it, which a later release may move. An exported name is promised to stay.
"""

import sys
from collections.abc import Iterator
from pkgutil import resolve_name
from typing import Any


def exported_name(definition: Any) -> str | None:
    """A name such as "metaheur:Problem" or "metaheur_aco:Ants.build" for `pkgutil.resolve_name`, if there is one.

    `definition` is a class or a function. A method is named through its class.
    """
    module = sys.modules.get(definition.__module__)
    if module is None:
        return None
    package, _, _ = module.__name__.partition(".")
    outermost_name, *attributes = definition.__qualname__.split(".")
    outermost = vars(module).get(outermost_name)
    if outermost is None:
        return None

    for export in _exports_of(outermost, package):
        name = ".".join([f"{package}:{export}", *attributes])
        if _resolves_to(name, definition):
            return name
        function_of_class_method = f"{name}.__func__"
        if _resolves_to(function_of_class_method, definition):
            return function_of_class_method
    return None


def _exports_of(value: Any, package: str) -> Iterator[str]:
    """The names in the package's `__all__` that one of its loaded modules gives to the value.

    Asking the package itself for each name would import all of its modules, with MLflow and Optuna.
    """
    exports = getattr(sys.modules.get(package), "__all__", ())
    for module_name, module in list(sys.modules.items()):
        if module_name != package and not module_name.startswith(f"{package}."):
            continue
        variables = getattr(module, "__dict__", {})
        for export in exports:
            if variables.get(export) is value:
                yield export


def _resolves_to(name: str, definition: Any) -> bool:
    try:
        return resolve_name(name) is definition
    except (AttributeError, ValueError):  # a function that is local to another has no such name
        return False
