"""One run, described so fully that any worker can carry it out."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from metaheur.common.errors import InputError, errors_in
from metaheur.config.identity import file_fingerprint, fingerprint
from metaheur.config.python_objects import PythonObject, is_object_file
from metaheur.config.run_config import RunConfig
from metaheur.core import registry
from metaheur.core.budget import Budget
from metaheur.core.problem import Problem
from metaheur.core.result import Result, conclude
from metaheur.core.roles import Pipeline
from metaheur.core.run import Run
from metaheur.io.input_file import InputFile
from metaheur.jit.cache import refresh_compiled

_CACHED_INSTANCES = 16
_parsed: dict[str, Any] = {}


@dataclass(frozen=True)
class Instance:
    name: str
    source: Any
    """An InputFile, or data from Python."""
    saved_digest: str | None = None
    """Of data from a saved config: the digest that it had."""

    @classmethod
    def of(cls, source: Any) -> Self:
        if isinstance(source, str | Path) and is_object_file(Path(source).name):
            source = PythonObject.read(Path(source))
        if isinstance(source, PythonObject):
            return cls(source.name, source.require("instance"), source.identity)
        if isinstance(source, str | Path):
            return cls(Path(source).stem, InputFile.open(source))
        return cls(getattr(source, "__name__", "data") if callable(source) else "data", source)

    @property
    def path(self) -> Path | None:
        return self.source.path if isinstance(self.source, InputFile) else None

    @cached_property
    def digest(self) -> str:
        if self.saved_digest:
            return self.saved_digest
        return file_fingerprint(self.source) if self.path else fingerprint(self.source)

    @property
    def document(self) -> str | PythonObject:
        """The instance as a saved config holds it."""
        if self.path:
            return str(self.path.absolute())
        return PythonObject(self.source, self.name, identity=self.digest)

    def usual_problem(self) -> str:
        if self.path and (problem := registry.problem_for_suffix(self.path.suffix)):
            return problem
        known = ", ".join(registry.names("problem", None))
        raise InputError(f"{self.path or 'this data'}: say which problem it is for. Choose from: {known}.")


@dataclass(frozen=True)
class Job:
    setup: RunConfig
    instance: Instance
    seed: int
    algorithm: str
    """The label that results carry."""

    @cached_property
    def key(self) -> str:
        """All that decides the result but the seed: settings, plugin versions and the content of every file."""
        return fingerprint([self.setup.identity(), self.instance.digest])

    def load_problem(self) -> Problem:
        refresh_compiled(self.instance.source)
        problem: Problem = self.setup.problem.build()
        with errors_in(self.instance.path):
            problem.load(self._read(problem) if self.instance.path else self.instance.source)
        return problem

    def build_pipeline(self, problem: Problem) -> Pipeline:
        self.setup.check_needs(problem)
        parts = {role: choice.build() for role, choice in self.setup.parts.items() if choice}
        with errors_in(self.instance.path):
            for part in parts.values():
                part.check_fit(problem)
        return Pipeline(**parts)

    def begin(self) -> tuple[Pipeline, Run]:
        """Read the instance, build the parts and start the clock."""
        problem = self.load_problem()
        return self.build_pipeline(problem), Run(problem, Budget(**self.setup.budget), self.seed)

    def conclude(self, run: Run, stopped: str) -> Result:
        labels = {"problem": self.setup.problem.name, "instance": self.instance.name, "algorithm": self.algorithm}
        return conclude(run, stopped, seed=self.seed, **labels)

    def _read(self, problem: Problem) -> Any:
        key = fingerprint([self.instance.digest, str(self.instance.path), self.setup.problem.identity()])
        if key not in _parsed:
            if len(_parsed) >= _CACHED_INSTANCES:
                del _parsed[next(iter(_parsed))]
            _parsed[key] = problem.read(self.instance.source)
        return _parsed[key]
