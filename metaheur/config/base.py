"""What the configs of experiments and studies share."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr

from metaheur.common.errors import InputError, brief, errors_in
from metaheur.common.role_names import METHOD_OF_ROLE
from metaheur.config.config_file import config_from, named_files, read_config
from metaheur.config.instances import Instances, labelled, saved_entries
from metaheur.config.job import Instance, Job
from metaheur.config.overrides import with_overrides
from metaheur.config.python_objects import PythonObject, as_document, leaves, map_leaves
from metaheur.config.run_config import SET_KEY, RunConfig, saved_overrides
from metaheur.core.settings import Settings
from metaheur.io.input_file import InputFile

MAX_RUNS = 1_000_000
MAX_SEED = 2**63 - 1
_MISPLACED = {
    **dict.fromkeys(("space", "trials"), "It belongs to a study: use `metaheur tune`."),
    "algorithms": "A study has one `algorithm`. For an experiment, use `metaheur run`.",
    "constructor": "For a file that is one algorithm, use `metaheur solve INSTANCE --algorithm FILE`.",
    **dict.fromkeys(("seconds", "iterations", "evaluations"), "It goes under `budget`."),
}
_RESERVED_NAMES = ("solve", "mlflow.db", "mlflow.db.lock", "mlflow.db.before-upgrade", "mlartifacts")


def check_name(name: str) -> str:
    """A name becomes a folder of the workspace, so it must not lead anywhere else."""
    if not name.strip() or len(name.encode(errors="replace")) > 200 or re.search(r"^[.~]|[/\\:\x00-\x1f]", name):
        raise InputError(
            f"{brief(name)} cannot name a folder of the workspace: use 1 to 200 bytes, no / \\ or :, "
            "and no . or ~ at the start"
        )
    if name.casefold() in _RESERVED_NAMES:
        raise InputError(f"{name!r} is reserved in the workspace")
    return name


def check_seed(seed: object) -> int:
    if isinstance(seed, bool) or not hasattr(seed, "__index__") or not 0 <= seed.__index__() <= MAX_SEED:
        raise InputError(f"a seed should be a whole number from 0 to 2^63 - 1, not {brief(seed)}")
    return int(seed.__index__())


def _expand_seeds(seeds: object) -> list[int]:
    if isinstance(seeds, int) and not isinstance(seeds, bool):
        if not 1 <= seeds <= MAX_RUNS:
            raise InputError(f"should be from 1 to the limit of {MAX_RUNS:,} runs, not {seeds:,}")
        return list(range(1, seeds + 1))
    if not isinstance(seeds, list | tuple | range) or not seeds:
        raise InputError(f"should be a count or a list of seeds, not {brief(seeds)}")
    if repeated := [seed for seed, count in Counter(map(check_seed, seeds)).items() if count > 1]:
        raise InputError(f"{repeated[0]} is listed twice")
    return [int(seed) for seed in seeds]


class BaseConfig(Settings):
    name: Annotated[str, AfterValidator(check_name)]
    problem: Any = None
    instances: Instances = Field(min_length=1)
    seeds: Annotated[list[int], BeforeValidator(_expand_seeds)] = [1]
    budget: dict[str, Any] = {}
    timeout: float | None = Field(None, gt=0, le=1e8)
    """Seconds on the wall clock after which a run counts as hung."""

    _file: Path | None = PrivateAttr(None)
    _base: Path = PrivateAttr(Path())
    _home: Path | None = PrivateAttr(None)
    _is_overridden: bool = PrivateAttr(False)
    _pipeline_overrides: dict[str, Any] = PrivateAttr(default_factory=dict)

    @classmethod
    def load(cls, source: str | Path | Mapping[str, Any], overrides: Mapping[str, Any] | None = None) -> Self:
        """Overrides of a role or of a problem setting apply to every algorithm. The others edit the config."""
        path = None
        if isinstance(source, Mapping):
            config = config_from(source)
            document = config.document
        else:
            file = InputFile.open(source)
            path = file.path
            config = read_config(file)
            document = {"name": path.stem} | config.document
        with errors_in(path):
            given = dict(overrides or {})
            saved = saved_overrides(document.pop(SET_KEY, {}))
            edits = {key: value for key, value in saved.items() if key not in given} | given
            of_pipeline = {key: edits.pop(key) for key in list(edits) if _is_pipeline_key(key)}
            cls._check_kind(document)
            document = with_overrides(document, edits)
            if document.get("instances") == []:  # as release 0.1.0 saved a run on data from Python
                raise InputError("instances: is empty. Name a file, or pass data to `solve` with this as `algorithm`")
            campaign = cls.checked(document)
        campaign._file = path
        campaign._base = config.base
        campaign._home = config.home
        campaign._is_overridden = bool(given)
        campaign._pipeline_overrides = of_pipeline
        return campaign

    @classmethod
    def _check_kind(cls, document: Mapping[str, Any]) -> None:
        """A key of another kind of file, or of another level, says more than its nearest spelling would."""
        for key in (key for key in _MISPLACED if key in document and key not in cls.model_fields):
            raise InputError(f"{key}: unknown key here. {_MISPLACED[key]}")

    @property
    def file(self) -> Path | None:
        return self._file

    @property
    def base(self) -> Path:
        """The folder from which relative paths start."""
        return self._base

    @property
    def home(self) -> Path | None:
        """Of a saved config that lies beside its journal: that folder."""
        return self._home

    @property
    def is_overridden(self) -> bool:
        return self._is_overridden

    def as_written(self, setups: Iterable[RunConfig] = ()) -> dict[str, Any]:
        """The config with its overrides, as it is saved: globs are expanded, and other paths stay relative to `base`.

        The files that `setups` have read tell which overrides are paths.
        """
        written = {key: getattr(self, key) for key in type(self).model_fields if key in self.model_fields_set}
        for key in written.keys() & {"instances", "test_instances"}:
            written[key] = saved_entries(written[key], self.base)
        counts_up = self.seeds == list(range(1, len(self.seeds) + 1))
        written["seeds"] = len(self.seeds) if counts_up else self.seeds
        if self._pipeline_overrides:
            files = {file.path for setup in setups for file in setup.files()}
            written[SET_KEY] = map_leaves(self._pipeline_overrides, partial(_absolute_if_among, files))
        document: dict[str, Any] = as_document(written)
        return document

    def inputs(self, written: Mapping[str, Any]) -> set[Path]:
        """The files that no output may replace: the config's own, and those that `as_written` names."""
        files = named_files(written, self.base)
        if self.file:
            objects = (leaf for leaf in leaves(written) if isinstance(leaf, PythonObject))
            files |= {self.file, *(self.file.with_name(found.file_name) for found in objects)}
        return files

    def start_setup(self, algorithm: Any, instance: Instance) -> RunConfig:
        """The layers so far: the preset, this config's problem and budget, then the algorithm's own keys."""
        problem = self.problem
        if problem is None or (isinstance(problem, Mapping) and "name" not in problem):
            problem = {"name": instance.usual_problem(), **(problem or {})}
        own = dict(algorithm) if isinstance(algorithm, Mapping) else {"preset": algorithm}
        setup = RunConfig.for_problem(problem, self.base)
        if "preset" in own:
            setup = setup.with_algorithm(own.pop("preset"), self.base)
        setup = setup.with_layer({"problem": problem, "budget": self.budget}, self.base)
        return setup.with_algorithm(own, self.base)

    def with_last_layer(self, setup: RunConfig) -> RunConfig:
        return setup.with_layer(with_overrides({}, self._pipeline_overrides), Path())


def check_jobs(jobs: Iterable[Job]) -> bool:
    """Load every instance and fit every part to it, before any run starts. Returns whether the problem maximises."""
    problem, loaded = None, None
    for job in jobs:
        if (needed := (job.instance.digest, job.setup.problem.identity())) != loaded or problem is None:
            problem, loaded = job.load_problem(), needed
        job.build_pipeline(problem)
    return bool(problem and problem.maximize)


def renamed(instance: Instance, values: Mapping[str, Any]) -> Instance:
    return replace(instance, name=labelled(instance.name, values))


def _is_pipeline_key(key: str) -> bool:
    head, dot, rest = key.partition(".")
    return head in METHOD_OF_ROLE or (head == "problem" and bool(dot) and rest != "name")


def _absolute_if_among(files: set[Path], value: Any) -> Any:
    """A path in an override starts from the current folder, which a later run does not share."""
    if isinstance(value, str | Path) and named_files(str(value), Path()) & files:
        return os.path.join(os.getcwd(), os.path.expanduser(value))
    return value
