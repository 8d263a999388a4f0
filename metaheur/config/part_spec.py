"""The spec of one part or problem: which plugin it is, and its parameters."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib.metadata import EntryPoint
from pathlib import Path
from typing import Any, Self, get_args

from typing_extensions import is_typeddict

from metaheur.common.errors import InputError, brief, errors_in
from metaheur.common.role_names import METHOD_OF_ROLE
from metaheur.config.identity import file_fingerprint, parameter_identity, plugin_version
from metaheur.config.python_objects import (
    PythonObject,
    as_document,
    class_version,
    has_objects,
    is_data,
    leaves,
    map_leaves,
)
from metaheur.config.scripts import load_from_script
from metaheur.config.starts import plain_start
from metaheur.core import registry
from metaheur.core.aliases import without_aliases
from metaheur.core.conventions import START_INITIALIZER
from metaheur.core.operators import Operator, slots_of
from metaheur.core.plugin import parameters
from metaheur.core.problem import Problem
from metaheur.core.result import plain
from metaheur.core.roles import Part
from metaheur.io.input_file import InputFile
from metaheur.io.scalars import as_declared


@dataclass(frozen=True)
class PartSpec:
    """A plugin's name and parameters, for one role or for the problem.

    A spec is sent to workers, so it says where to find the plugin's class, and each worker builds its own object.
    """

    role: str
    """Its dotted key in a config: "problem", a role, or a place within one, such as `constructor.crossover`."""
    kind: str
    """What it is: "problem", a role, or a kind of operator."""
    name: str
    source: InputFile | type | PythonObject | None
    """A user's script, a class from Python or from a saved config, or None for an entry point."""
    problem: str | None
    """The name of the problem, which may have plugins of its own."""
    version: str
    """The identity of the plugin's code."""
    params: Mapping[str, Any] = field(default_factory=dict)
    given: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """The parameters that were set, as they were before validation."""
    set_by_own_name: frozenset[str] = field(default=frozenset(), compare=False)
    """The parameters that were last set under their own names, and not under an alias."""

    @classmethod
    def named(cls, role: str, name: object, problem: str | None, base: Path, kind: str | None = None) -> Self:
        """Look up an entry point's name, `file.py:Class` or a class, and check that it can fill the role."""
        kind = kind or role
        if isinstance(name, type):
            spec = cls(role, kind, name.__name__, name, problem, class_version(name))
        elif isinstance(name, PythonObject):
            spec = cls(role, kind, name.name, name, problem, name.version)
        elif not isinstance(name, str):
            hint = ". In place of a function, write a class with that method" if callable(name) else ""
            raise InputError(f"{role}: should be a name or a mapping, not {brief(name)}{hint}")
        elif ".py:" in name:
            path, _, class_name = name.rpartition(":")
            script = InputFile.open(base / Path(path).expanduser())
            version = f"source {file_fingerprint(script)[:16]}"
            spec = cls(role, kind, class_name, script, problem, version)
        elif name.endswith(".py"):
            raise InputError(f"{role}: name the class too, as in {name}:MyClass")
        else:
            entry = _find(role, kind, name, problem)
            spec = cls(role, kind, name, None, problem, plugin_version(entry))

        if not spec.is_missing:
            spec._check_role()
        return spec

    @property
    def is_missing(self) -> bool:
        """Whether it is a class that a saved config could not keep. A later layer may give it again."""
        return isinstance(self.source, PythonObject) and bool(self.source.failure)

    @property
    def is_from_python(self) -> bool:
        """Whether the plugin was passed as a class or an object, and not by name."""
        return isinstance(self.source, type | PythonObject)

    @property
    def slots(self) -> list[str]:
        """The names of the plugin's slots. What fills them has specs of its own, and is not among `params`."""
        if self.is_missing:
            return []
        return list(slots_of(self.load_class()))

    def load_class(self) -> Any:
        """Return the plugin's class. An installed plugin must still have the version that the spec was made with."""
        if isinstance(self.source, PythonObject):
            saved = self.source.require(self.role)
            if isinstance(saved, Part):
                return type(saved)
            return saved
        if isinstance(self.source, InputFile):
            return load_from_script(self.source, self.name)
        if self.source:
            return self.source

        entry = registry.find(self.kind, self.name, self.problem)
        installed = plugin_version(entry)
        if installed != self.version:
            raise InputError(f"the plan has {self.name} from {self.version}, but this machine has {installed}")
        return registry.load(entry)

    def declared_type(self, parameter: str) -> Any:
        """Return the type that the plugin declares for a parameter, or `Any` if it has no such parameter."""
        return _declared_type(self.load_class(), parameter)

    def with_params(self, params: Mapping[str, Any], base: Path) -> Self:
        """Return a copy with these parameters set. Files that they name are read, with paths relative to `base`."""
        if self.is_missing:
            return replace(self, given={**self.given, **params})

        plugin_class = self.load_class()
        try:
            typed = as_declared(dict(params), plugin_class)
            values = plugin_class.with_files(without_aliases(plugin_class, typed), base)
        except InputError as error:
            raise InputError(f"{self.role}: {error}") from None

        if (self.role, self.name) == ("initializer", START_INITIALIZER) and "solution" in values:
            values["solution"] = plain_start(values["solution"], self.problem)
        for name, value in values.items():
            if isinstance(value, str | Path) and _takes_file(plugin_class, name):
                values[name] = InputFile.open(base / Path(value).expanduser())
            elif _is_group_of_settings(plugin_class, name) and isinstance(value, dict):
                values[name] = {**(self.params.get(name) or {}), **value}

        set_earlier = self.set_by_own_name.difference(values)
        set_now = values.keys() & params.keys()
        return replace(
            self,
            params={**self.params, **values},
            given={**self.given, **values},
            set_by_own_name=set_earlier.union(set_now),
        )

    def resolved(self) -> Self:
        """Return a copy whose parameters are checked, with every default written out."""
        values = parameters(self.build())
        for name in self.slots:
            del values[name]
        return replace(self, params=values)

    def build(self) -> Any:
        """Make a new object of the plugin, with these parameters."""
        params = {}
        for name, value in self.params.items():
            params[name] = _unwrapped(value, place=f"{self.role}.{name}")
        return self.load_class().checked(params, self.role)

    def to_config(self) -> dict[str, Any]:
        """Return the spec as plain data, for people to read. An object from Python is only described."""
        params = dict(self.params)
        for name, value in self.params.items():
            if any(isinstance(leaf, InputFile) for leaf in leaves(value)):
                params[name] = map_leaves(value, _path_if_file)
        return {"name": self._full_name(), **plain(params)}

    @cached_property
    def document(self) -> dict[str, Any]:
        """The spec as a saved config holds it, with a PythonObject for whatever is not plain data."""
        document = {}
        if self.is_from_python:
            document["name"] = as_document(self.source)
        else:
            document["name"] = self.to_config()["name"]

        for name, value in self.params.items():
            if is_data(value) and not has_objects(self.given.get(name)):
                if isinstance(value, Path):
                    value = value.absolute()
                document[name] = as_document(value)
            elif name in self.given:  # any other value is a default, which the class brings along
                document[name] = as_document(self.given[name])
        return document

    def identity(self) -> dict[str, Any]:
        """Return, as plain data, everything about the spec that can change a result."""
        params = {name: self._identity_of(name) for name in self.params}
        return {**params, "name": self.name, "version": self.version}

    def _full_name(self) -> str:
        if isinstance(self.source, InputFile):
            return f"{self.source.path.absolute()}:{self.name}"
        return self.name

    def _identity_of(self, name: str) -> Any:
        """A value from a saved config keeps the identity that it had when it was saved."""
        if has_objects(self.given.get(name)):
            return map_leaves(self.given[name], _leaf_identity)
        if isinstance(self.source, PythonObject) and name not in self.given:
            saved = self.source.parameter_identities
            if name in saved:
                return saved[name]
        return parameter_identity(self.params[name])

    def _check_role(self) -> None:
        plugin_class = self.load_class()
        if self.kind not in registry.GROUP_OF_KIND:
            self._check_operator(plugin_class)
            return
        parent = Problem if self.role == "problem" else Part
        parent_name = "Problem" if self.role == "problem" else "Part"
        if not (isinstance(plugin_class, type) and issubclass(plugin_class, parent)):
            raise InputError(f"{self.role}: {self.name} should be a subclass of metaheur.{parent_name}")

        method_name = METHOD_OF_ROLE.get(self.kind, "load")
        method = getattr(plugin_class, method_name, None)
        if not callable(method) or method_name in plugin_class.__abstractmethods__:
            raise InputError(f"{self.role}: {self.name} has no method {method_name!r}, so it cannot fill this role")

        if self.role != "problem":
            arguments = list(inspect.signature(method).parameters)
            if "run" in arguments[:-1]:
                raise InputError(f"{self.role}: `run` should be the last argument of {self.name}.{method_name}")

    def _check_operator(self, plugin_class: Any) -> None:
        if getattr(plugin_class, "operator_kind", None) != self.kind:
            bases = [base for base in Operator.__subclasses__() if vars(base).get("operator_kind") == self.kind]
            wanted = f"a subclass of {bases[0].__name__}" if bases else f"an Operator of the kind {self.kind!r}"
            raise InputError(f"{self.role}: {self.name} should be {wanted}")
        if plugin_class.__abstractmethods__:
            raise InputError(f"{self.role}: {self.name} has no method {min(plugin_class.__abstractmethods__)!r}")


def _find(role: str, kind: str, name: str, problem: str | None) -> EntryPoint:
    """The kind in the error says where the name stands, unless that is a place within a role."""
    with errors_in(role if role != kind else None):
        return registry.find(kind, name, problem)


def _declared_type(plugin_class: Any, parameter: str) -> Any:
    declared = plugin_class.model_fields.get(parameter)
    if declared is None:
        return Any
    return declared.annotation


def _takes_file(plugin_class: Any, parameter: str) -> bool:
    declared = _declared_type(plugin_class, parameter)
    return declared is InputFile or InputFile in get_args(declared)


def _is_group_of_settings(plugin_class: Any, parameter: str) -> bool:
    """Whether a parameter is a TypedDict, whose keys a later layer sets one by one."""
    declared = _declared_type(plugin_class, parameter)
    return any(map(is_typeddict, (declared, *get_args(declared))))


def _path_if_file(leaf: Any) -> Any:
    if isinstance(leaf, InputFile):
        return str(leaf.path.absolute())
    return leaf


def _unwrapped(value: Any, place: str) -> Any:
    """Return the value with each PythonObject in it replaced by the object itself."""
    if not has_objects(value):
        return value

    def unwrap(leaf: Any) -> Any:
        if isinstance(leaf, PythonObject):
            return leaf.require(place)
        return leaf

    return map_leaves(value, unwrap)


def _leaf_identity(leaf: Any) -> Any:
    if isinstance(leaf, PythonObject):
        return leaf.identity
    return parameter_identity(leaf)
