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

PYTHON_VERSION = f"{sys.implementation.name} {sys.version_info.major}.{sys.version_info.minor}"
_FILE_NAME = re.compile(r"\w+-[0-9a-f]{12}\.py")


@dataclass(frozen=True, eq=False)
class PythonObject:
    """An object with the identity that it had when it was given.

    A copy from a pickle has no source code, and would count as another object. Its runs would then be done again.
    """

    value: Any = field(repr=False)
    name: str
    label: str = ""
    """How it reads in the name of a grid's variant."""
    identity: Any = None
    version: str = ""
    """Of a part or its class: the identity of that class."""
    parameter_identities: Mapping[str, Any] = field(default_factory=dict)
    """Of a part or its class: the identities of the values that it brings along."""
    failure: str = ""
    """Why there is no value."""

    @classmethod
    def of(cls, value: Any) -> Self:
        """Wrap a part, the class of a part, or the value of a parameter."""
        name = getattr(value, "__name__", type(value).__name__)
        if isinstance(value, Part):
            kind = type(value)
            values = parameters(value)
        elif isinstance(value, type) and issubclass(value, Part):
            kind = value
            values = {key: declared.default for key, declared in kind.model_fields.items() if _has_default(declared)}
        else:
            return cls(value, str(name), str(value), parameter_identity(value))
        identities = {key: parameter_identity(item) for key, item in values.items() if not is_data(item)}
        return cls(value, name, str(value), parameter_identity(value), class_version(kind), identities)

    @classmethod
    def read(cls, path: Path) -> Self:
        """Load a file that a saved config names. That runs code, as every `.py` file in a config does."""
        about: dict[str, Any] = {"name": path.stem.rpartition("-")[0]}
        try:
            constants = _constants(InputFile.open(path))
            about = constants["ABOUT"]
            if "failure" in about:
                return cls(None, about["name"], failure=f"{path}: {about['failure']}")
            if constants["PYTHON"] != PYTHON_VERSION:
                raise InputError(f"it was saved by {constants['PYTHON']}, and this is {PYTHON_VERSION}")
            saved = cls(_Unpickler(io.BytesIO(base64.b64decode(constants["PICKLE"]))).load(), **about)
            return saved._with_plugins(constants["PLUGINS"])
        except Exception as error:  # no error yet, since the user may be passing the object again
            cause = str(error).removeprefix(f"{path}: ")
            return cls(None, about["name"], failure=f"{path}: {about['name']} cannot be loaded ({cause})")

    @property
    def file_name(self) -> str:
        stem = re.sub(r"\W", "", self.name, flags=re.ASCII)[:40] or "object"
        digest = fingerprint([self.identity, self.version, self.parameter_identities])
        return f"{stem}-{digest[:12]}.py"

    def require(self, place: str) -> Any:
        """The value, for the given place in a config."""
        if self.failure:
            how = f"as the {place}" if place in ("instance", "problem") else f"in overrides={{{place!r}: ...}}"
            raise InputError(f"{self.failure}. Pass it again from Python, {how}")
        return self.value

    def _with_plugins(self, saved_versions: Mapping[str, str]) -> Self:
        """A pickle only names a plugin's code. If that has changed, so has the object."""
        versions = plugin_versions(saved_versions)
        if versions == saved_versions:
            return self
        identity = fingerprint([self.identity, self.version, versions])
        return replace(self, identity=identity, version=f"source {identity[:16]}")

    def __str__(self) -> str:
        return self.label or self.name


def class_version(kind: type) -> str:
    return f"source {fingerprint(kind)[:16]}"


def plugin_entries() -> dict[str, list[EntryPoint]]:
    """The installed plugins, by the top-level package that has them."""
    by_package: dict[str, list[EntryPoint]] = {}
    for kind in registry.GROUP_OF_KIND:
        for entry in registry.entries(kind).values():
            by_package.setdefault(entry.module.partition(".")[0], []).append(entry)
    return by_package


def plugin_versions(packages: Iterable[str]) -> dict[str, str]:
    """The identity of each of these packages that has plugins."""
    entries = plugin_entries()
    with_plugins = sorted(entries.keys() & set(packages))
    return {package: fingerprint(list(map(plugin_version, entries[package]))) for package in with_plugins}


def is_object_file(name: object) -> bool:
    return isinstance(name, str) and _FILE_NAME.fullmatch(name) is not None


def object_file(node: Any) -> str | None:
    """The file's name, if this node of a config is `{python: FILE.py}`."""
    if isinstance(node, Mapping) and len(node) == 1 and is_object_file(node.get("python")):
        return str(node["python"])
    return None


def map_leaves(node: Any, change: Callable[[Any], Any]) -> Any:
    """A copy of nested lists and mappings, with `change` applied to everything else."""
    if _is_mapping(node):
        return {key: map_leaves(item, change) for key, item in node.items()}
    if type(node) in (list, tuple):
        return [map_leaves(item, change) for item in node]
    return change(node)


def leaves(node: Any) -> Iterator[Any]:
    if _is_mapping(node):
        node = list(node.values())
    if type(node) not in (list, tuple):
        yield node
        return
    for item in node:
        yield from leaves(item)


def has_objects(node: Any) -> bool:
    return any(isinstance(leaf, PythonObject) for leaf in leaves(node))


def is_data(node: Any) -> bool:
    """Whether a config can hold the value as it is."""
    return all(map(_is_scalar, leaves(node)))


def as_document(node: Any) -> Any:
    """A value as a config holds it: plain data, with a PythonObject for everything else."""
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
    return leaf.item() if isinstance(leaf, np.generic) else leaf


def _is_scalar(leaf: Any) -> bool:
    leaf = as_declared(leaf, Any) if isinstance(leaf, str | int | float) else leaf  # such as `1e6` from a config
    if isinstance(leaf, np.generic):
        leaf = leaf.item()
    if type(leaf) is float:
        return math.isfinite(leaf)
    return leaf is None or type(leaf) in (bool, int, str, *SPELT_TYPES) or isinstance(leaf, Path | InputFile)


def _is_mapping(node: Any) -> bool:
    """Keys that are not text, and the default of a defaultdict, would be lost in a config."""
    if not isinstance(node, Mapping) or hasattr(node, "__missing__") or object_file(node):
        return False
    return all(isinstance(key, str) for key in node)


def _has_default(declared: Any) -> bool:
    return not declared.is_required() and declared.default_factory is None


def _constants(file: InputFile) -> dict[str, Any]:
    assignments = [node for node in ast.parse(file.content).body if isinstance(node, ast.Assign)]
    return {ast.unparse(node.targets[0]): ast.literal_eval(node.value) for node in assignments}


class _Unpickler(pickle.Unpickler):
    """Makes copies of classes. cloudpickle itself would write the saved methods into a class that is still alive."""

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if not module.startswith("cloudpickle") or name not in ("_make_skeleton_class", "_make_skeleton_enum"):
            return found

        def make_copy(*arguments: Any) -> Any:
            *definition, tracking_id, extra = arguments
            return found(*definition, f"saved {tracking_id}", extra)

        return make_copy

    def persistent_load(self, _: Any) -> None:
        """Stands for what was left out in saving."""
