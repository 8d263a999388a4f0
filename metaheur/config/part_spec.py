"""One chosen plugin with its parameters."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self, get_args

from metaheur.common.errors import InputError, brief
from metaheur.common.role_names import METHOD_OF_ROLE
from metaheur.config.identity import file_fingerprint, parameter_identity, plugin_version
from metaheur.config.python_objects import PythonObject, as_document, class_version, has_objects, is_data, map_leaves
from metaheur.config.scripts import load_from_script
from metaheur.core import registry
from metaheur.core.aliases import without_aliases
from metaheur.core.plugin import parameters
from metaheur.core.problem import Problem
from metaheur.core.result import plain
from metaheur.core.roles import Part
from metaheur.io.input_file import InputFile
from metaheur.io.scalars import as_declared


@dataclass(frozen=True)
class PartSpec:
    """A plugin's name and parameters. It travels to workers, so it holds the way to a class, not an instance."""

    role: str
    name: str
    source: InputFile | type | PythonObject | None
    """A user's script, a class from Python or from a saved config, or None for an entry point."""
    problem: str | None
    version: str
    params: Mapping[str, Any] = field(default_factory=dict)
    given: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """The parameters that were set, as they were before validation."""
    spelt: frozenset[str] = field(default=frozenset(), compare=False)
    """The parameters that were last set under their own names, and not under an alias."""

    @classmethod
    def named(cls, role: str, name: object, problem: str | None, base: Path) -> Self:
        """Look up an entry point's name, `file.py:Class` or a class."""
        if isinstance(name, type):
            choice = cls(role, name.__name__, name, problem, class_version(name))
        elif isinstance(name, PythonObject):
            choice = cls(role, name.name, name, problem, name.version)
        elif not isinstance(name, str):
            raise InputError(f"{role}: should be a name or a mapping, not {brief(name)}")
        elif ".py:" in name:
            path, _, class_name = name.rpartition(":")
            script = InputFile.open(base / Path(path).expanduser())
            choice = cls(role, class_name, script, problem, f"source {file_fingerprint(script)[:16]}")
        elif name.endswith(".py"):
            raise InputError(f"{role}: name the class too, as in {name}:MyClass")
        else:
            choice = cls(role, name, None, problem, plugin_version(registry.find(role, name, problem)))
        if not choice.is_missing:
            choice._check_role()
        return choice

    @property
    def is_missing(self) -> bool:
        """Whether it is a class that a saved config could not keep. A later layer may give it again."""
        return isinstance(self.source, PythonObject) and bool(self.source.failure)

    @property
    def is_from_python(self) -> bool:
        return isinstance(self.source, type | PythonObject)

    def load_class(self) -> Any:
        if isinstance(self.source, PythonObject):
            saved = self.source.require(self.role)
            return type(saved) if isinstance(saved, Part) else saved
        if isinstance(self.source, InputFile):
            return load_from_script(self.source, self.name)
        if self.source:
            return self.source
        entry = registry.find(self.role, self.name, self.problem)
        if (installed := plugin_version(entry)) != self.version:
            raise InputError(f"the plan has {self.name} from {self.version}, but this machine has {installed}")
        return registry.load(entry)

    def with_params(self, params: Mapping[str, Any], base: Path) -> Self:
        if self.is_missing:
            return replace(self, given={**self.given, **params})
        kind = self.load_class()
        names = set(params)
        try:
            params = without_aliases(kind, as_declared(dict(params), kind))
        except InputError as error:
            raise InputError(f"{self.role}: {error}") from None
        for key, value in params.items():
            declared = kind.model_fields[key].annotation if key in kind.model_fields else None
            if isinstance(value, str | Path) and InputFile in (declared, *get_args(declared)):
                params[key] = InputFile.open(base / Path(value).expanduser())
        spelt = self.spelt.difference(params) | names.intersection(params)
        return replace(self, params={**self.params, **params}, given={**self.given, **params}, spelt=spelt)

    def resolved(self) -> Self:
        """Checked, and with every default written out."""
        return replace(self, params=parameters(self.build()))

    def build(self) -> Any:
        params = {name: _loaded(value, f"{self.role}.{name}") for name, value in self.params.items()}
        return self.load_class().checked(params, self.role)

    def to_config(self) -> dict[str, Any]:
        """The choice as plain data, for people to read. An object from Python is only described."""
        name = f"{self.source.path.absolute()}:{self.name}" if isinstance(self.source, InputFile) else self.name
        params = {k: str(v.path.absolute()) if isinstance(v, InputFile) else v for k, v in self.params.items()}
        return {"name": name, **plain(params)}

    @cached_property
    def document(self) -> dict[str, Any]:
        """The choice as a saved config holds it, with a PythonObject for whatever is not plain data."""
        document = {"name": as_document(self.source) if self.is_from_python else self.to_config()["name"]}
        for name, value in self.params.items():
            if is_data(value) and not has_objects(self.given.get(name)):
                document[name] = as_document(value.absolute() if isinstance(value, Path) else value)
            elif name in self.given:  # any other value is a default, which the class brings along
                document[name] = as_document(self.given[name])
        return document

    def identity(self) -> dict[str, Any]:
        params = {name: self._identity_of(name) for name in self.params}
        return {**params, "name": self.name, "version": self.version}

    def _identity_of(self, name: str) -> Any:
        """What a saved config holds counts as it did when it was saved."""
        if has_objects(self.given.get(name)):
            return map_leaves(self.given[name], _leaf_identity)
        saved = self.source.parameter_identities if isinstance(self.source, PythonObject) else {}
        if name in saved and name not in self.given:
            return saved[name]
        return parameter_identity(self.params[name])

    def _check_role(self) -> None:
        kind, parent = self.load_class(), Problem if self.role == "problem" else Part
        if not (isinstance(kind, type) and issubclass(kind, parent)):
            raise InputError(f"{self.role}: {self.name} should be a subclass of metaheur.{parent.__name__}")
        method = METHOD_OF_ROLE.get(self.role, "load")
        if not callable(getattr(kind, method, None)) or method in kind.__abstractmethods__:
            raise InputError(f"{self.role}: {self.name} has no method {method!r}, so it cannot fill this role")
        if self.role != "problem" and "run" in list(inspect.signature(getattr(kind, method)).parameters)[:-1]:
            raise InputError(f"{self.role}: `run` should be the last argument of {self.name}.{method}")


def choose(current: PartSpec | None, role: str, spec: Any, problem: str | None, base: Path) -> PartSpec | None:
    """Lay `spec` over the current choice. Parameters are kept unless it names another plugin."""
    if spec is None or spec is False or spec == "none":
        return None
    if isinstance(spec, PythonObject) and isinstance(spec.value, Part):
        spec = {"name": spec, **_saved_parameters(spec)}
    if isinstance(spec, Part):
        spec = {"name": type(spec), **parameters(spec)}
    params = dict(spec) if isinstance(spec, Mapping) else {"name": spec}
    if "name" in params:
        if params["name"] in (None, "none"):
            return None
        named = PartSpec.named(role, params.pop("name"), problem, base)
        if current and current.is_missing and current.name == named.name:
            current = named.with_params(current.given, base)
        elif current is None or (current.name, current.version) != (named.name, named.version):
            current = named
    if current is None:
        known = ", ".join(registry.names(role, problem))
        raise InputError(f"{role}: no part is chosen here, so give its `name` too. Choose from: {known}.")
    return current.with_params(params, base)


def _saved_parameters(part: PythonObject) -> dict[str, Any]:
    """The parameters of a part from a saved config, each under the identity that it had."""
    params = parameters(part.value)
    for name, identity in part.parameter_identities.items():
        params[name] = PythonObject(params[name], name, identity=identity)
    return params


def _loaded(value: Any, place: str) -> Any:
    if not has_objects(value):
        return value
    return map_leaves(value, lambda leaf: leaf.require(place) if isinstance(leaf, PythonObject) else leaf)


def _leaf_identity(leaf: Any) -> Any:
    return leaf.identity if isinstance(leaf, PythonObject) else parameter_identity(leaf)
