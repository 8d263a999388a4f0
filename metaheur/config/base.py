"""The keys, the loading and the checks that the configs of experiments and studies share."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, field_validator

from metaheur.common.errors import InputError, brief, errors_in
from metaheur.common.role_names import PART_KEYS
from metaheur.config.config_file import config_from, named_files, read_config
from metaheur.config.doubts import warn_of_idle_settings
from metaheur.config.instance_entries import InstanceEntry, Instances
from metaheur.config.instances import saved_entries
from metaheur.config.job import Instance, Job
from metaheur.config.overrides import with_overrides
from metaheur.config.python_objects import PythonObject, as_document, leaves, map_leaves
from metaheur.config.run_config import SET_KEY, RunConfig, saved_overrides
from metaheur.core.settings import Settings
from metaheur.io.input_file import InputFile
from metaheur.io.scalars import as_declared

MAX_RUNS = 1_000_000
MAX_SEED = 2**63 - 1
_MAX_NAME_BYTES = 200
_INSTANCE_KEYS = ("instances", "test_instances")
_PATH_SYNTAX = re.compile(r"^[.~]|[/\\:\x00-\x1f]")
_RESERVED_NAMES = ("solve", "mlflow.db", "mlflow.db.lock", "mlflow.db.before-upgrade", "mlartifacts")
_HINT_FOR_MISPLACED_KEY = {
    **dict.fromkeys(("space", "trials"), "It belongs to a study: use `metaheur tune`."),
    "algorithms": "A study has one `algorithm`. For an experiment, use `metaheur run`.",
    "constructor": "For a file that is one algorithm, use `metaheur solve INSTANCE --algorithm FILE`.",
    **dict.fromkeys(("seconds", "iterations", "evaluations"), "It goes under `budget`."),
}


def check_name(name: str) -> str:
    """Return the name of an experiment or a study, if it can be a folder that stays inside the workspace."""
    is_too_long = len(name.encode(errors="replace")) > _MAX_NAME_BYTES
    if not name.strip() or is_too_long or _PATH_SYNTAX.search(name):
        raise InputError(
            f"{brief(name)} cannot name a folder of the workspace: use 1 to {_MAX_NAME_BYTES} bytes, no / \\ or :, "
            "and no . or ~ at the start"
        )
    if name.casefold() in _RESERVED_NAMES:
        raise InputError(f"{name!r} is reserved in the workspace")
    return name


def check_seed(seed: object) -> int:
    """Return a valid seed as an int. NumPy's whole numbers are accepted, and booleans are not."""
    if hasattr(seed, "__index__") and not isinstance(seed, bool):
        number = int(seed.__index__())
        if 0 <= number <= MAX_SEED:
            return number
    raise InputError(f"a seed should be a whole number from 0 to 2^63 - 1, not {brief(seed)}")


def _expand_seeds(seeds: object) -> list[int]:
    """A count n stands for the seeds from 1 to n."""
    if isinstance(seeds, int) and not isinstance(seeds, bool):
        if not 1 <= seeds <= MAX_RUNS:
            raise InputError(f"should be from 1 to the limit of {MAX_RUNS:,} runs, not {seeds:,}")
        return list(range(1, seeds + 1))
    if not isinstance(seeds, list | tuple | range) or not seeds:
        raise InputError(f"should be a count or a list of seeds, not {brief(seeds)}")

    checked = [check_seed(seed) for seed in seeds]
    for seed, count in Counter(checked).items():
        if count > 1:
            raise InputError(f"{seed} is listed twice")
    return checked


class BaseConfig(Settings):
    """The base class of the configs of experiments and studies. Its fields are the keys that both have."""

    name: Annotated[str, AfterValidator(check_name)]
    problem: Any = None
    instances: Instances = Field(min_length=1)
    seeds: Annotated[list[int], BeforeValidator(_expand_seeds)] = [1]
    budget: dict[str, Any] = {}
    observe: Any = None
    """Observers for every algorithm, beside any of its own."""
    timeout: float | None = Field(None, gt=0, le=1e8)
    """Seconds on the wall clock after which a run counts as hung."""

    _file: Path | None = PrivateAttr(None)
    _base: Path = PrivateAttr(Path())
    _home: Path | None = PrivateAttr(None)
    _is_overridden: bool = PrivateAttr(False)
    _run_overrides: dict[str, Any] = PrivateAttr(default_factory=dict)

    @field_validator("time", "timeout", mode="before", check_fields=False)
    @classmethod
    def _check_seconds(cls, value: Any) -> Any:
        if isinstance(value, str):
            try:
                float(value)
            except ValueError:
                raise InputError(f"should be a number of seconds, as 600 for ten minutes, not {brief(value)}") from None
        return value

    @classmethod
    def load(cls, source: str | Path | Mapping[str, Any], overrides: Mapping[str, Any] | None = None) -> Self:
        """Read and check a config.

        Args:
            source: The path of a YAML or JSON file, or its content as a mapping.
            overrides: Values for dotted keys. Those of a role or of a problem setting apply to every algorithm.
                The others edit the config itself.
        """
        path = None
        if isinstance(source, Mapping):
            stored = config_from(source)
            document = stored.document
        else:
            file = InputFile.open(source)
            path = file.path
            stored = read_config(file)
            document = {"name": path.stem} | stored.document

        given = dict(overrides or {})
        with errors_in(path):
            saved = saved_overrides(document.pop(SET_KEY, {}))
            run_overrides, edits = _split_overrides(saved, given)
            cls._check_misplaced_keys(document)
            document = with_overrides(document, edits)
            instances = document.get("instances", "")
            if instances is None or (isinstance(instances, list) and not instances):  # 0.1.0 saved a run on data so
                raise InputError("instances: is empty. Name a file, or pass data to `solve` with this as `algorithm`")
            config = cls.checked(document)

        if path:
            for key in _INSTANCE_KEYS:
                _settle_scalars(getattr(config, key, []))
        config._file = path
        config._base = stored.base
        config._home = stored.home
        config._is_overridden = bool(given)
        config._run_overrides = run_overrides
        return config

    @classmethod
    def _check_misplaced_keys(cls, document: Mapping[str, Any]) -> None:
        """Say where a key of another kind of file, or of another level, belongs. Its nearest spelling would mislead."""
        for key, hint in _HINT_FOR_MISPLACED_KEY.items():
            if key in document and key not in cls.model_fields:
                raise InputError(f"{key}: unknown key here. {hint}")

    @property
    def file(self) -> Path | None:
        """The config's path, or None if it was given as a mapping."""
        return self._file

    @property
    def base(self) -> Path:
        """The folder from which relative paths start."""
        return self._base

    @property
    def home(self) -> Path | None:
        """The config's own folder, if it is a saved config that lies beside its journal."""
        return self._home

    @property
    def is_overridden(self) -> bool:
        """Whether `load` was given any overrides."""
        return self._is_overridden

    def as_written(self, run_configs: Iterable[RunConfig] = ()) -> dict[str, Any]:
        """Return the config with its overrides, as it is saved. Globs are expanded, and paths stay relative to `base`.

        Args:
            run_configs: The configs of its runs. The files that they have read tell which overrides are paths.
        """
        written = {}
        for key in type(self).model_fields:
            if key in self.model_fields_set:
                written[key] = getattr(self, key)
        for key in _INSTANCE_KEYS:
            if key in written:
                written[key] = saved_entries(written[key], self.base, key)
        written["seeds"] = _seeds_as_written(self.seeds)

        if self._run_overrides:
            paths: set[Path] = set()
            for config in run_configs:
                paths.update(file.path for file in config.files())
            written[SET_KEY] = map_leaves(self._run_overrides, partial(_absolute_if_among, paths))

        document: dict[str, Any] = as_document(written)
        return document

    def inputs(self, written: Mapping[str, Any]) -> set[Path]:
        """Return the files that no output may replace: the config's own, and those that `as_written` names."""
        files = named_files(written, self.base)
        if self.file:
            files.add(self.file)
            for leaf in leaves(written):
                if isinstance(leaf, PythonObject):
                    files.add(self.file.with_name(leaf.file_name))
        return files

    def run_config(self, algorithm: Any, instance: Instance, problem_settings: Mapping[str, Any]) -> RunConfig:
        """Return the config of one algorithm on one instance, which is not yet resolved.

        Its layers are the preset, this config's problem and budget, the algorithm's own keys, the instance's problem
        settings, and then the overrides.
        """
        problem = self._problem_for(instance)
        own_keys = dict(algorithm) if isinstance(algorithm, Mapping) else {"preset": algorithm}

        config = RunConfig.for_problem(problem, self.base)
        if "preset" in own_keys:
            config = config.with_algorithm(own_keys.pop("preset"), self.base)
        config = config.with_layer({"problem": problem, "budget": self.budget}, self.base)
        config = config.with_algorithm(own_keys, self.base).with_observers(self.observe, self.base)
        config = config.with_layer({"problem": problem_settings}, self.base)
        return config.with_dotted_keys(self._run_overrides, Path())

    def _problem_for(self, instance: Instance) -> Any:
        """Where the config names no problem, the suffix of the instance's file does."""
        if self.problem is None:
            return {"name": instance.usual_problem()}
        if isinstance(self.problem, Mapping) and "name" not in self.problem:
            return {"name": instance.usual_problem(), **self.problem}
        return self.problem


def resolved_for(instance: Instance, config: RunConfig) -> RunConfig:
    """Resolve a run's config. A fault in the problem's settings names the data, which may have settings of its own."""
    if instance.config_key:
        with errors_in(instance.config_key):
            config.problem.build()
    return config.resolved()


def check_jobs(jobs: Iterable[Job]) -> bool:
    """Load every instance and fit every part to it, before any run starts. Return whether the problem maximises."""
    problem = None
    loaded_key = None
    for job in jobs:
        key = (job.instance.digest, job.run_config.problem.identity())
        if problem is None or key != loaded_key:
            problem = job.load_problem()
            loaded_key = key
        warn_of_idle_settings(job.build_pipeline(problem), problem)
    return bool(problem and problem.maximize)


def _settle_scalars(entries: list[InstanceEntry]) -> None:
    """In data that is written out in a config file, a scalar such as `1e3` or `no` stands for its value."""
    for entry in entries:
        if type(entry.instance) in (dict, list):
            entry.instance = as_declared(entry.instance, Any)


def _split_overrides(saved: dict[str, Any], given: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the overrides for every run, and the edits of the config. The given ones follow the saved, and win."""
    still_saved = {key: value for key, value in saved.items() if key not in given}
    run_overrides = {}
    edits = {}
    for key, value in (still_saved | given).items():
        if _applies_to_runs(key):
            run_overrides[key] = value
        else:
            edits[key] = value
    return run_overrides, edits


def _applies_to_runs(key: str) -> bool:
    """Tell whether a dotted key belongs to a role or is a problem setting."""
    if key.startswith("problem."):
        return key != "problem.name"
    role, _, _ = key.partition(".")
    return role in PART_KEYS


def _seeds_as_written(seeds: list[int]) -> int | list[int]:
    count = len(seeds)
    if seeds == list(range(1, count + 1)):
        return count
    return seeds


def _absolute_if_among(files: set[Path], value: Any) -> Any:
    """Make an override's path absolute. It starts from the current folder, which a later run may not share."""
    if isinstance(value, str | Path) and named_files(str(value), Path()) & files:
        return os.path.join(os.getcwd(), os.path.expanduser(value))
    return value
