"""What the configs of experiments and studies share."""

import glob
import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr

from metaheur.config.job import Instance, Job
from metaheur.config.overrides import flatten, with_overrides
from metaheur.config.setup import Setup, errors_in, read_config
from metaheur.core.errors import InputError, brief
from metaheur.core.files import InputFile
from metaheur.core.roles import METHOD_OF_ROLE
from metaheur.core.settings import Settings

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
    if not name.strip() or len(name.encode()) > 200 or re.search(r"^[.~]|[/\\:\x00-\x1f]", name):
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


def _as_list(entries: object) -> object:
    return entries if isinstance(entries, list | tuple) else [entries]


def _as_entry(entry: object) -> object:
    return {"file": entry} if isinstance(entry, str | Path) else entry


class InstanceEntry(Settings):
    file: Path
    problem: dict[str, Any] = {}
    """Settings for these instances alone."""


Instances = Annotated[list[Annotated[InstanceEntry, BeforeValidator(_as_entry)]], BeforeValidator(_as_list)]


class Campaign(Settings):
    name: Annotated[str, AfterValidator(check_name)]
    problem: Any = None
    instances: Instances = Field(min_length=1)
    seeds: Annotated[list[int], BeforeValidator(_expand_seeds)] = [1]
    budget: dict[str, Any] = {}
    timeout: float | None = Field(None, gt=0, le=1e8)
    """Seconds on the wall clock after which a run counts as hung."""

    _file: Path | None = PrivateAttr(None)
    _last_layer: dict[str, Any] = PrivateAttr(default_factory=dict)

    @classmethod
    def load(cls, source: str | Path | Mapping[str, Any], overrides: Mapping[str, Any] | None = None) -> Self:
        """Overrides of a role or of a problem setting apply to every algorithm. The others edit the config."""
        file = None if isinstance(source, Mapping) else InputFile.open(source)
        document = source if isinstance(source, Mapping) else {}
        if file:
            document = {"name": file.path.stem} | read_config(file)
        edits = dict(overrides or {})
        last = {key: edits.pop(key) for key in list(edits) if _is_pipeline_key(key)}
        with errors_in(file and file.path):
            cls._check_kind(document)
            config = cls.checked(with_overrides(document, edits))
        config._file, config._last_layer = file.path if file else None, with_overrides({}, last)
        return config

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
        return self._file.parent if self._file else Path()

    def as_written(self) -> dict[str, Any]:
        """The config with its overrides, for reports."""
        written = self.model_dump(mode="json", exclude_unset=True, fallback=str)
        for key in written.keys() & {"instances", "test_instances"}:
            written[key] = [entry if "problem" in entry else entry["file"] for entry in written[key]]
        if self.seeds == list(range(1, len(self.seeds) + 1)):
            written["seeds"] = len(self.seeds)
        if self._last_layer:
            written["--set"] = json.loads(json.dumps(flatten(self._last_layer), default=str))
        return written

    def find_instances(self, entries: list[InstanceEntry]) -> list[tuple[Instance, dict[str, Any]]]:
        """Each matching file once, under a name of its own, with the settings of its entry."""
        found: dict[tuple[Path, str], tuple[Path, dict[str, Any]]] = {}
        for entry in entries:
            for path in _matches(self.base, entry.file):
                found.setdefault((path.resolve(), repr(entry.problem)), (path, entry.problem))
        files = Counter(file for file, _ in found)
        names = _distinct_names(list(files))
        return [
            (Instance(labelled(names[file], settings if files[file] > 1 else {}), InputFile.open(path)), settings)
            for (file, _), (path, settings) in found.items()
        ]

    def start_setup(self, algorithm: Any, instance: Instance) -> Setup:
        """The layers so far: the preset, this config's problem and budget, then the algorithm's own keys."""
        problem = self.problem
        if problem is None or (isinstance(problem, Mapping) and "name" not in problem):
            problem = {"name": instance.usual_problem(), **(problem or {})}
        own = dict(algorithm) if isinstance(algorithm, Mapping) else {"preset": algorithm}
        setup = Setup.for_problem(problem, self.base)
        if "preset" in own:
            setup = setup.with_algorithm(own.pop("preset"), self.base)
        setup = setup.with_layer({"problem": problem, "budget": self.budget}, self.base)
        return setup.with_algorithm(own, self.base)

    def with_last_layer(self, setup: Setup) -> Setup:
        return setup.with_layer(self._last_layer, Path())


def check_jobs(jobs: Iterable[Job]) -> bool:
    """Load every instance and fit every part to it, before any run starts. Returns whether the problem maximises."""
    problem, loaded = None, None
    for job in jobs:
        if (needed := (job.instance.digest, job.setup.problem)) != loaded or problem is None:
            problem, loaded = job.load_problem(), needed
        job.build_pipeline(problem)
    return bool(problem and problem.maximize)


def labelled(name: str, values: Mapping[str, Any]) -> str:
    pairs = ", ".join(f"{key.removeprefix('problem.')}={value}" for key, value in values.items())
    return f"{name}[{pairs}]" if pairs else name


def renamed(instance: Instance, values: Mapping[str, Any]) -> Instance:
    return replace(instance, name=labelled(instance.name, values))


def _is_pipeline_key(key: str) -> bool:
    head, dot, rest = key.partition(".")
    return head in METHOD_OF_ROLE or (head == "problem" and bool(dot) and rest != "name")


def _matches(base: Path, pattern: Path) -> list[Path]:
    pattern = Path(str(pattern).replace("\0", "")).expanduser()
    if (base / pattern).is_file():
        return [base / pattern]
    paths = sorted(base / match for match in glob.glob(str(pattern), root_dir=base, recursive=True))
    if not (files := [path for path in paths if path.is_file()]):
        raise InputError(f"instances: no file matches {base / pattern}")
    return files


def _distinct_names(paths: list[Path]) -> dict[Path, str]:
    """A file's stem, or as much more of its path as tells it from the others."""
    stems = Counter(path.stem for path in paths)
    names = {path: path.stem for path in paths}
    clashing = [path for path in paths if stems[path.stem] > 1]
    depth = 0
    while len({names[path] for path in clashing}) < len(clashing):
        depth += 1
        names |= {path: "/".join(path.parts[-depth:]) for path in clashing}
    return names
