"""Classes, functions and data that came from Python, and how a saved config names them.

A config has `{python: FILE.py}` in the place of each. The file lies beside it, and holds the object as a pickle.
"""

import ast
import base64
import io
import math
import pickle
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from importlib.metadata import EntryPoint
from pathlib import Path
from typing import Any, Self

import numpy as np

from metaheur.common.errors import InputError
from metaheur.config.identity import fingerprint, parameter_identity, plugin_version
from metaheur.core import registry
from metaheur.core.plugin import parameters
from metaheur.core.roles import Part
from metaheur.io.input_file import InputFile
from metaheur.io.scalars import SPELT_TYPES, as_declared
from metaheur.jit.numba_internals import unpickling_copies

PYTHON_VERSION = f"{sys.implementation.name} {sys.version_info.major}.{sys.version_info.minor}"
_FILE_NAME = re.compile(r"\w+-[0-9a-f]{12}\.py")
_MAX_STEM_LENGTH = 40
_CLASS_MAKERS = ("_make_skeleton_class", "_make_skeleton_enum")
"""The functions by which cloudpickle rebuilds a class."""


@dataclass(frozen=True, eq=False)
class PythonObject:
    """An object from Python, with the identity that it had when it was given.

    The identity is kept because a copy from a pickle has no source code. It would count as another object, and its
    runs would be done again.
    """

    value: Any = field(repr=False)
    name: str
    label: str = ""
    """How it reads in the name of a grid's variant."""
    identity: Any = None
    version: str = ""
    """The identity of the class, if the object is a part or a part's class."""
    parameter_identities: Mapping[str, Any] = field(default_factory=dict)
    """The identities of those parameters of a part, or defaults of its class, that are not plain data."""
    failure: str = ""
    """Why there is no value, if it could not be saved or loaded."""

    @classmethod
    def of(cls, value: Any) -> Self:
        """Wrap a part, the class of a part, or the value of a parameter."""
        name = getattr(value, "__name__", type(value).__name__)
        if isinstance(value, Part):
            plugin_class = type(value)
            params = parameters(value)
        elif isinstance(value, type) and issubclass(value, Part):
            plugin_class = value
            params = _defaults(value)
        else:
            return cls(value, str(name), label=str(value), identity=parameter_identity(value))

        identities = {key: parameter_identity(item) for key, item in params.items() if not is_data(item)}
        return cls(
            value,
            name,
            label=str(value),
            identity=parameter_identity(value),
            version=class_version(plugin_class),
            parameter_identities=identities,
        )

    @classmethod
    def read(cls, path: Path) -> Self:
        """Load a file that a saved config names. That runs code, as every `.py` file in a config does."""
        name, _, _ = path.stem.rpartition("-")
        about: dict[str, Any] = {"name": name}
        try:
            constants = _constants(InputFile.open(path))
            about = constants["ABOUT"]
            if "failure" in about:
                return cls(None, about["name"], failure=f"{path}: {about['failure']}")
            if constants["PYTHON"] != PYTHON_VERSION:
                raise InputError(f"it was saved by {constants['PYTHON']}, and this is {PYTHON_VERSION}")
            pickled = base64.b64decode(constants["PICKLE"])
            with unpickling_copies():
                value = _Unpickler(io.BytesIO(pickled)).load()
            return cls(value, **about)._with_plugins(constants["PLUGINS"])
        except Exception as error:  # `require` raises it later, unless the user has passed the object again
            cause = str(error).removeprefix(f"{path}: ")
            return cls(None, about["name"], failure=f"{path}: {about['name']} cannot be loaded ({cause})")

    @property
    def file_name(self) -> str:
        """The name of the file in which the object is saved, beside the config."""
        letters = re.sub(r"\W", "", self.name, flags=re.ASCII)
        stem = letters[:_MAX_STEM_LENGTH] or "object"
        digest = fingerprint([self.identity, self.version, self.parameter_identities])
        return f"{stem}-{digest[:12]}.py"

    def require(self, place: str) -> Any:
        """Return the object. If there is none, raise an InputError that says how to give it for the key `place`."""
        if not self.failure:
            return self.value
        advice = f"{self.failure}. Pass it again from Python"
        if place in ("instance", "problem"):
            raise InputError(f"{advice}, as the {place}")
        raise InputError(f"{advice}, in overrides={{{place!r}: ...}}")

    def _with_plugins(self, saved_versions: Mapping[str, str]) -> Self:
        """Give the object a new identity if a plugin that it uses has changed. A pickle only names such code."""
        versions = plugin_versions(saved_versions)
        if versions == saved_versions:
            return self
        identity = fingerprint([self.identity, self.version, versions])
        return replace(self, identity=identity, version=f"source {identity[:16]}")

    def __str__(self) -> str:
        return self.label or self.name


def class_version(kind: type) -> str:
    """Return the identity of a class from Python, which stands in for a plugin's version."""
    return f"source {fingerprint(kind)[:16]}"


def plugin_entries() -> dict[str, list[EntryPoint]]:
    """Return the installed plugins, by the top-level package that has them."""
    by_package: dict[str, list[EntryPoint]] = {}
    for kind in registry.kinds():
        for entry in registry.entries(kind).values():
            package, _, _ = entry.module.partition(".")
            by_package.setdefault(package, []).append(entry)
    return by_package


def plugin_versions(packages: Iterable[str]) -> dict[str, str]:
    """Return the identity of each of these packages that has plugins."""
    entries = plugin_entries()
    identities = {}
    for package in sorted(entries.keys() & set(packages)):
        versions = [plugin_version(entry) for entry in entries[package]]
        identities[package] = fingerprint(versions)
    return identities


def is_object_file(name: object) -> bool:
    """Tell whether a file's name is that of a saved object."""
    return isinstance(name, str) and _FILE_NAME.fullmatch(name) is not None


def object_file(node: Any) -> str | None:
    """Return the file's name, if this node of a config is `{python: FILE.py}`."""
    if isinstance(node, Mapping) and len(node) == 1 and is_object_file(node.get("python")):
        return str(node["python"])
    return None


def map_leaves(node: Any, change: Callable[[Any], Any]) -> Any:
    """Return a copy of nested lists and mappings, with `change` applied to everything else."""
    if _is_mapping(node):
        return {key: map_leaves(item, change) for key, item in node.items()}
    if type(node) in (list, tuple):
        return [map_leaves(item, change) for item in node]
    return change(node)


def leaves(node: Any) -> Iterator[Any]:
    """Yield every value within nested lists and mappings."""
    if _is_mapping(node):
        for item in node.values():
            yield from leaves(item)
    elif type(node) in (list, tuple):
        for item in node:
            yield from leaves(item)
    else:
        yield node


def has_objects(node: Any) -> bool:
    """Tell whether a value is or contains a PythonObject."""
    return any(isinstance(leaf, PythonObject) for leaf in leaves(node))


def is_data(node: Any) -> bool:
    """Tell whether a config can hold the value as it is."""
    return all(map(_is_scalar, leaves(node)))


def as_document(node: Any) -> Any:
    """Return a value as a config holds it: plain data, with a PythonObject for everything else."""
    return map_leaves(node, _as_leaf)


def _as_leaf(leaf: Any) -> Any:
    if isinstance(leaf, PythonObject) or object_file(leaf):
        return leaf
    if not _is_scalar(leaf):
        return PythonObject.of(leaf)
    if isinstance(leaf, InputFile):
        return str(leaf.path.absolute())
    if isinstance(leaf, Path):
        return str(leaf)
    if isinstance(leaf, np.generic):
        return leaf.item()
    return leaf


def _is_scalar(leaf: Any) -> bool:
    if isinstance(leaf, str | int | float):
        leaf = as_declared(leaf, Any)  # a scalar that keeps its spelling, such as `1e6`, becomes a plain one
    if isinstance(leaf, np.generic):
        leaf = leaf.item()
    if type(leaf) is float:
        return math.isfinite(leaf)
    return leaf is None or type(leaf) in (bool, int, str, *SPELT_TYPES) or isinstance(leaf, Path | InputFile)


def _is_mapping(node: Any) -> bool:
    """Tell whether a config can hold the mapping. It would lose keys that are not text, and a defaultdict's default."""
    if not isinstance(node, Mapping) or hasattr(node, "__missing__") or object_file(node):
        return False
    return all(isinstance(key, str) for key in node)


def _defaults(plugin_class: type[Part]) -> dict[str, Any]:
    defaults = {}
    for name, declared in plugin_class.model_fields.items():
        if not declared.is_required() and declared.default_factory is None:
            defaults[name] = declared.default
    return defaults


def _constants(file: InputFile) -> dict[str, Any]:
    """Read the literals that a Python file assigns, without running it."""
    constants = {}
    for statement in ast.parse(file.content).body:
        if isinstance(statement, ast.Assign):
            name = ast.unparse(statement.targets[0])
            constants[name] = ast.literal_eval(statement.value)
    return constants


class _Unpickler(pickle.Unpickler):
    """An unpickler that copies classes. cloudpickle would write the saved methods into a class that is still alive."""

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if not module.startswith("cloudpickle") or name not in _CLASS_MAKERS:
            return found

        def make_copy(*arguments: Any) -> Any:
            *definition, tracking_id, extra = arguments
            return found(*definition, f"saved {tracking_id}", extra)

        return make_copy

    def persistent_load(self, _: Any) -> None:
        """Put None in the place of whatever was left out in saving."""
