"""An experiment's config, and the plan of runs that it expands to."""

import logging
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field

from metaheur.common.errors import InputError, errors_in
from metaheur.config.base import MAX_RUNS, BaseConfig, check_jobs, resolved_for
from metaheur.config.doubts import warn_of_doubtful_values
from metaheur.config.identity import run_id
from metaheur.config.instances import find_instances, labelled
from metaheur.config.job import Instance, Job
from metaheur.config.overrides import as_taken, with_overrides
from metaheur.core.settings import Settings

MAX_CELLS = 50_000

log = logging.getLogger("metaheur")


def _by_label(algorithms: object) -> object:
    """A preset that is given by its name alone has that name as its label."""
    if isinstance(algorithms, str):
        algorithms = [algorithms]
    if isinstance(algorithms, list) and all(isinstance(name, str) for name in algorithms):
        return {name: name for name in algorithms}
    return algorithms


class _Grid(Settings):
    grid: dict[str, Annotated[list[Any], Field(min_length=1)]] = {}


class _Algorithm(NamedTuple):
    """One of an experiment's algorithms. Each point of its grid gives a variant of it."""

    label: str
    spec: Any
    grid: dict[str, list[Any]]

    def variant_count(self) -> int:
        return math.prod(len(values) for values in self.grid.values())

    def points(self) -> Iterator[dict[str, Any]]:
        for values in product(*self.grid.values()):
            yield dict(zip(self.grid, values, strict=True))


class Experiment(BaseConfig, _Grid):
    """The config of an experiment, which runs every algorithm on every instance with every seed."""

    algorithms: Annotated[dict[str, Any], BeforeValidator(_by_label)] = Field(min_length=1)
    report: bool = True
    reference: str | None = None
    """A CSV of best known values, to which the report measures gaps."""

    def plan(self) -> "Plan":
        """Expand the config into its runs, and check that each of them can start."""
        with errors_in(self.file):
            instances = find_instances(self.instances, self.base)
            algorithms = [self._algorithm(label, spec) for label, spec in self.algorithms.items()]
            self._warn_of_idle_overrides(algorithms)
            variant_count = sum(algorithm.variant_count() for algorithm in algorithms)
            self._check_size(len(instances) * variant_count)

            cells = []
            for (instance, settings), algorithm in product(instances, algorithms):
                with errors_in(f"algorithms.{algorithm.label}"):
                    for point in algorithm.points():
                        cells.append(self._cell(algorithm, point, instance, settings))

            problems = {cell.run_config.problem.name for cell in cells}
            if len(problems) > 1:
                raise InputError("instances: these files are for different problems. An experiment has one")

        warn_of_doubtful_values(cell.run_config for cell in cells)
        maximize = check_jobs(cells)
        return Plan(cells, self.seeds, maximize)

    def _algorithm(self, label: str, spec: Any) -> _Algorithm:
        """Take an algorithm's own grid out of its keys, and add it to the experiment's."""
        if not isinstance(spec, Mapping):
            return _Algorithm(label, spec, self.grid)
        keys = dict(spec)
        own = _Grid.checked({"grid": keys.pop("grid", {})}, f"algorithms.{label}")
        return _Algorithm(label, keys, self.grid | own.grid)

    def _warn_of_idle_overrides(self, algorithms: list[_Algorithm]) -> None:
        for key in sorted(self._run_overrides):
            if any(key in algorithm.grid for algorithm in algorithms):
                log.warning("--set %s has no effect where a grid varies that key. Set the grid instead.", key)

    def _check_size(self, cells: int) -> None:
        runs = cells * len(self.seeds)
        if runs > MAX_RUNS:
            raise InputError(f"the plan has {runs:,} runs, past the limit of {MAX_RUNS:,}")
        if cells > MAX_CELLS:
            raise InputError(f"the plan has {cells:,} pairs of variant and instance, past the limit of {MAX_CELLS:,}")

    def _cell(self, algorithm: _Algorithm, point: dict[str, Any], instance: Instance, settings: dict[str, Any]) -> Job:
        """Return the job of one variant on one instance, with the first seed."""
        config = self.run_config(algorithm.spec, instance, settings)
        grid_layer = with_overrides({"budget": config.budget}, point)  # a grid over one limit keeps the other limits
        config = resolved_for(instance, config.with_layer(grid_layer, self.base))

        # Other problem settings make another instance, not another algorithm: their objectives do not compare.
        problem_values = {}
        algorithm_values = {}
        for key, value in point.items():
            if key.startswith("problem."):
                problem_values[key] = as_taken(config, key, value)
            else:
                algorithm_values[key] = as_taken(config, key, value)

        instance = replace(instance, name=labelled(instance.name, problem_values))
        label = labelled(algorithm.label, algorithm_values)
        return Job(config, instance, self.seeds[0], label)


@dataclass(frozen=True)
class Plan:
    """All the runs of an experiment: each cell with each seed. Its length is the number of runs."""

    cells: list[Job]
    """One job for each variant on each instance."""
    seeds: list[int]
    maximize: bool
    """Whether a higher objective is better."""

    def __post_init__(self) -> None:
        pairs = Counter((cell.algorithm, cell.instance.name) for cell in self.cells)
        for (algorithm, instance), count in pairs.items():
            if count > 1:
                raise InputError(f"the plan has {algorithm} on {instance} twice. Does a grid repeat a value?")

    def __len__(self) -> int:
        return len(self.cells) * len(self.seeds)

    def ids(self) -> Iterator[str]:
        """Return each run's id in the journal, seed by seed, so that an unfinished experiment is still balanced."""
        keys = self._distinct_keys()
        return (run_id(key, seed) for seed, key in product(self.seeds, keys))

    def jobs(self) -> Iterator[tuple[str, Job]]:
        """Return each run's id and job, in the order of `ids`."""
        jobs = (replace(cell, seed=seed) for seed, cell in product(self.seeds, self.cells))
        return zip(self.ids(), jobs, strict=True)

    def _distinct_keys(self) -> list[str]:
        """Number the repeats of a key, so that two variants with the same settings get runs of their own."""
        seen: Counter[str] = Counter()
        keys = []
        for cell in self.cells:
            repeats = seen[cell.key]
            if repeats:
                keys.append(f"{cell.key}{repeats}")
            else:
                keys.append(cell.key)
            seen[cell.key] += 1
        return keys
