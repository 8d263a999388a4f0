"""Jobs and their instances. A job describes one run so fully that any worker can carry it out."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self, cast

from metaheur.common.arrays import Solutions
from metaheur.common.errors import InputError, errors_in
from metaheur.config.assembly import assemble
from metaheur.config.identity import file_fingerprint, fingerprint
from metaheur.config.python_objects import PythonObject, is_object_file
from metaheur.config.run_config import RunConfig
from metaheur.config.scripts import check_module_names
from metaheur.core import registry
from metaheur.core.budget import Budget
from metaheur.core.pipeline import Pipeline
from metaheur.core.problem import LoadedFrom, Problem, check_loaded
from metaheur.core.result import Result, conclude
from metaheur.core.run import Run
from metaheur.core.standard.scorer import is_general
from metaheur.display.drawings import Pictures
from metaheur.io.input_file import InputFile, without_gz
from metaheur.jit.cache import refresh_compiled

_CACHED_INSTANCES = 16
_parsed: dict[str, Any] = {}
"""What problems have read from the latest files in this process, oldest first."""


@dataclass(frozen=True)
class Instance:
    """A problem's input, with the name that it has in the results."""

    name: str
    source: Any
    """An InputFile, or data from Python."""
    wrapper: PythonObject | None = None
    """The data with the identity that it was given, if it comes from a config."""
    config_key: str | None = None
    """Where a config has the data, such as `instances.small`."""

    @classmethod
    def of(cls, source: Any) -> Self:
        """Make an instance from a path, from data or a function from Python, or from a saved copy of those."""
        if isinstance(source, str | Path):
            path = Path(source)
            if not is_object_file(path.name):
                return cls(without_gz(path).stem, InputFile.open(source))
            source = PythonObject.read(path)
        if isinstance(source, PythonObject):
            return cls(source.name, source.require("instance"), source)
        if callable(source):
            return cls(getattr(source, "__name__", "data"), source)
        return cls("data", source)

    @property
    def path(self) -> Path | None:
        """The path of the instance's file, or None for data from Python."""
        if isinstance(self.source, InputFile):
            return self.source.path
        return None

    @property
    def place(self) -> Path | str | None:
        """What an error calls the instance: its file, or its key in a config."""
        return self.path or self.config_key

    @cached_property
    def digest(self) -> str:
        """A hash of the instance's content."""
        if self.wrapper and self.wrapper.identity:
            return cast(str, self.wrapper.identity)
        if self.path:
            return file_fingerprint(self.source)
        return fingerprint(self.source)

    @property
    def document(self) -> str | PythonObject:
        """The instance as a saved config holds it."""
        if self.path:
            return str(self.path.absolute())
        return self.wrapper or PythonObject(self.source, self.name, identity=self.digest)

    def usual_problem(self) -> str:
        """Return the name of the problem that reads files with this suffix, or raise an InputError."""
        if self.path:
            problem = registry.problem_for_suffix(without_gz(self.path).suffix)
            if problem:
                return problem
        subject = self.place or "this data"
        known = ", ".join(registry.names("problem", None))
        raise InputError(f"{subject}: say which problem it is for. Choose from: {known}.")


@dataclass(frozen=True)
class Job:
    """The description of one run: a config, an instance and a seed."""

    run_config: RunConfig
    instance: Instance
    seed: int
    algorithm: str
    """The label that results carry."""

    @cached_property
    def key(self) -> str:
        """A hash of all that decides the result but the seed: settings, plugin versions and every file's content."""
        return fingerprint([self.run_config.identity(), self.instance.digest])

    def with_settings_from_start(self, is_scoring: bool) -> Self:
        """Return the job with the problem settings that follow from its start, which its initializer must have."""
        if is_general(self.run_config.problem.load_class().settings_from_solution):
            return self
        initializer = self.run_config.parts["initializer"]
        assert initializer
        start = initializer.params["file"] or initializer.params["solution"]

        problem: Problem = self.run_config.problem.build()
        with errors_in(self.instance.place):
            data = self._read_file(problem) if self.instance.path else self.instance.source
            settings = problem.settings_from_solution(data, start, is_scoring)
            spec = self.run_config.problem.with_params(settings, Path()).resolved()
        job = replace(self, run_config=replace(self.run_config, problem=spec))
        if self.instance.path:  # a second reading would repeat the reader's warnings
            _parsed[job._reading_key()] = _parsed.pop(self._reading_key())
        return job

    def load_problem(self) -> Problem:
        """Build the problem, and load the instance into it."""
        data = self.instance.source
        refresh_compiled(data)
        problem: Problem = self.run_config.problem.build()
        with errors_in(self.instance.place):
            if self.instance.path:
                data = self._read_file(problem)
            problem.load(data)
        check_loaded(problem)
        problem.loaded_from = LoadedFrom(self.instance.source if self.instance.path else None, data)
        return problem

    def build_pipeline(self, problem: Problem) -> Pipeline:
        """Build the algorithm's parts, and check that they fit the loaded problem."""
        self.run_config.check_needs(problem)
        pipeline = assemble(self.run_config.parts)
        with errors_in(self.instance.place):
            for part in pipeline.all_parts():
                part.check_fit(problem)
        return replace(pipeline, afresh=partial(self.build_pipeline, problem))

    def begin(self) -> tuple[Pipeline, Run]:
        """Read the instance, build the parts and start the clock."""
        problem = self.load_problem()
        pipeline = self.build_pipeline(problem)
        check_module_names(self._files())
        budget = Budget(**self.run_config.budget)
        return pipeline, Run(problem, budget, self.seed)

    def _files(self) -> list[InputFile]:
        """The instance file, and the scripts that hold the problem and the parts."""
        specs = [self.run_config.problem, *self.run_config.chosen_parts()]
        sources = [self.instance.source, *(spec.source for spec in specs)]
        return [source for source in sources if isinstance(source, InputFile)]

    def conclude(self, run: Run, stopped: str) -> Result:
        """Return the result of a run that has ended for the reason `stopped`, under this job's names."""
        result = conclude(
            run,
            stopped,
            seed=self.seed,
            problem=self.run_config.problem.name,
            instance=self.instance.name,
            algorithm=self.algorithm,
        )
        return replace(result, _pictures=self._pictures_of(run))

    def _pictures_of(self, run: Run) -> Pictures:
        """The problem's picture of the best solution, and the parts' pictures. None is drawn until it is asked for."""
        pictures = Pictures()
        if not is_general(run.problem.draw):
            pictures["solution"] = partial(self._draw, run.best.solutions[0].copy())
        if isinstance(run.files, dict):
            for name, source in run.files.items():
                if callable(source):
                    pictures.setdefault(Path(str(name)).stem, source)
        return pictures

    def _draw(self, solution: Solutions, figure: Any) -> None:
        """The problem is loaded again, so that a list of results does not hold a distance matrix for each."""
        self.load_problem().draw(solution.copy(), figure)

    def _read_file(self, problem: Problem) -> Any:
        """Parse the instance's file, unless this process has lately done so with the same problem settings."""
        key = self._reading_key()
        if key not in _parsed:
            if len(_parsed) >= _CACHED_INSTANCES:
                oldest = next(iter(_parsed))
                del _parsed[oldest]
            _parsed[key] = problem.read(self.instance.source)
        return _parsed[key]

    def _reading_key(self) -> str:
        return fingerprint([self.instance.digest, str(self.instance.path), self.run_config.problem.identity()])
