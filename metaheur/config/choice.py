"""One chosen plugin with its parameters."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self, get_args

from metaheur.config.identity import file_fingerprint, fingerprint, parameter_identity, plugin_version
from metaheur.core import registry
from metaheur.core.errors import InputError, brief
from metaheur.core.files import InputFile
from metaheur.core.part import Part, parameters
from metaheur.core.problem import Problem
from metaheur.core.result import plain
from metaheur.core.roles import METHOD_OF_ROLE
from metaheur.core.scripts import load_from_script


@dataclass(frozen=True)
class Choice:
    """It travels to workers, so it holds the way to a class, not an instance."""

    role: str
    name: str
    source: InputFile | type | None
    """A user's script, a class given from Python, or None for an entry point."""
    problem: str | None
    version: str
    params: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def named(cls, role: str, name: object, problem: str | None, base: Path) -> Self:
        """Look up an entry point's name, `file.py:Class` or a class."""
        if isinstance(name, type):
            choice = cls(role, name.__name__, name, problem, f"source {fingerprint(name)[:16]}")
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
        choice._check_role()
        return choice

    def load_class(self) -> Any:
        if isinstance(self.source, InputFile):
            return load_from_script(self.source, self.name)
        if self.source:
            return self.source
        entry = registry.find(self.role, self.name, self.problem)
        if (installed := plugin_version(entry)) != self.version:
            raise InputError(f"the plan has {self.name} from {self.version}, but this machine has {installed}")
        return registry.load(entry)

    def with_params(self, params: Mapping[str, Any], base: Path) -> Self:
        kind = self.load_class()
        try:
            params = kind.with_persistence(params)
        except InputError as error:
            raise InputError(f"{self.role}: {error}") from None
        for key, value in params.items():
            declared = kind.model_fields[key].annotation if key in kind.model_fields else None
            if isinstance(value, str | Path) and InputFile in (declared, *get_args(declared)):
                params[key] = InputFile.open(base / Path(value).expanduser())
        return replace(self, params={**self.params, **params})

    def resolved(self) -> Self:
        """Checked, and with every default written out."""
        return replace(self, params=parameters(self.build()))

    def build(self) -> Any:
        return self.load_class().checked(dict(self.params), self.role)

    def to_config(self) -> dict[str, Any]:
        name = f"{self.source.path.absolute()}:{self.name}" if isinstance(self.source, InputFile) else self.name
        params = {k: str(v.path.absolute()) if isinstance(v, InputFile) else v for k, v in self.params.items()}
        return {"name": name, **plain(params)}

    def identity(self) -> dict[str, Any]:
        params = {name: parameter_identity(value) for name, value in self.params.items()}
        return {**params, "name": self.name, "version": self.version}

    def _check_role(self) -> None:
        kind, parent = self.load_class(), Problem if self.role == "problem" else Part
        if not (isinstance(kind, type) and issubclass(kind, parent)):
            raise InputError(f"{self.role}: {self.name} should be a subclass of metaheur.{parent.__name__}")
        method = METHOD_OF_ROLE.get(self.role, "load")
        if not callable(getattr(kind, method, None)):
            raise InputError(f"{self.role}: {self.name} has no method {method!r}, so it cannot fill this role")
        if self.role != "problem" and "run" in list(inspect.signature(getattr(kind, method)).parameters)[:-1]:
            raise InputError(f"{self.role}: `run` should be the last argument of {self.name}.{method}")


def choose(current: Choice | None, role: str, spec: Any, problem: str | None, base: Path) -> Choice | None:
    """Lay `spec` over the current choice. Parameters are kept unless it names another plugin."""
    if spec is None or spec is False or spec == "none":
        return None
    if isinstance(spec, Part):
        spec = {"name": type(spec), **parameters(spec)}
    params = dict(spec) if isinstance(spec, Mapping) else {"name": spec}
    if "name" in params:
        if params["name"] in (None, "none"):
            return None
        named = Choice.named(role, params.pop("name"), problem, base)
        if current is None or (current.name, current.version) != (named.name, named.version):
            current = named
    if current is None:
        known = ", ".join(registry.names(role, problem))
        raise InputError(f"{role}: no part is chosen here, so give its `name` too. Choose from: {known}.")
    return current.with_params(params, base)
