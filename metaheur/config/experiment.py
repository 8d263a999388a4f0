"""An experiment's config, and the plan of runs that it expands to."""

import logging
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from metaheur.common.errors import InputError, errors_in
from metaheur.config.base import MAX_RUNS, BaseConfig, check_jobs, renamed
from metaheur.config.doubts import warn_of_doubtful_values
from metaheur.config.identity import run_id
from metaheur.config.instances import find_instances, labelled
from metaheur.config.job import Instance, Job
from metaheur.config.overrides import as_taken, with_overrides
from metaheur.core.settings import Settings

MAX_CELLS = 50_000

log = logging.getLogger("metaheur")


def _by_label(algorithms: object) -> object:
    if isinstance(algorithms, str):
        algorithms = [algorithms]
    if isinstance(algorithms, list) and all(isinstance(name, str) for name in algorithms):
        return {name: name for name in algorithms}
    return algorithms


class _Grid(Settings):
    grid: dict[str, Annotated[list[Any], Field(min_length=1)]] = {}


class Experiment(BaseConfig, _Grid):
    algorithms: Annotated[dict[str, Any], BeforeValidator(_by_label)] = Field(min_length=1)
    report: bool = True
    reference: str | None = None
    """A CSV of best known values, to which the report measures gaps."""

    def plan(self) -> "Plan":
        with errors_in(self.file):
            instances = find_instances(self.instances, self.base)
            variants = {label: self._split_grid(label, spec) for label, spec in self.algorithms.items()}
            self._warn_of_idle_overrides(grid for _, grid in variants.values())
            self._check_size(len(instances) * sum(math.prod(map(len, g.values())) for _, g in variants.values()))
            cells = []
            for (instance, settings), (label, (spec, grid)) in product(instances, variants.items()):
                with errors_in(f"algorithms.{label}"):
                    for point in product(*grid.values()):
                        cells.append(self._cell(label, spec, dict(zip(grid, point, strict=True)), instance, settings))
            if len({cell.setup.problem.name for cell in cells}) > 1:
                raise InputError("instances: these files are for different problems. An experiment has one")
        warn_of_doubtful_values(cell.setup for cell in cells)
        return Plan(cells, self.seeds, check_jobs(cells))

    def _split_grid(self, label: str, spec: Any) -> tuple[Any, dict[str, list[Any]]]:
        if not isinstance(spec, Mapping):
            return spec, self.grid
        rest = dict(spec)
        return rest, self.grid | _Grid.checked({"grid": rest.pop("grid", {})}, f"algorithms.{label}").grid

    def _warn_of_idle_overrides(self, grids: Iterable[Mapping[str, Any]]) -> None:
        varied = {key for grid in grids for key in grid}
        for key in sorted(varied & self._pipeline_overrides.keys()):
            log.warning("--set %s has no effect where a grid varies that key. Set the grid instead.", key)

    def _check_size(self, cells: int) -> None:
        if cells * len(self.seeds) > MAX_RUNS:
            raise InputError(f"the plan has {cells * len(self.seeds):,} runs, past the limit of {MAX_RUNS:,}")
        if cells > MAX_CELLS:
            raise InputError(f"the plan has {cells:,} pairs of variant and instance, past the limit of {MAX_CELLS:,}")

    def _cell(self, label: str, spec: Any, point: dict[str, Any], instance: Instance, settings: dict[str, Any]) -> Job:
        setup = self.with_last_layer(self.start_setup(spec, instance).with_layer({"problem": settings}, self.base))
        setup = setup.with_layer(with_overrides({"budget": setup.budget}, point), self.base).resolved()
        point = {key: as_taken(setup, key, value) for key, value in point.items()}
        # Other problem settings make another instance, not another algorithm: their objectives do not compare.
        of_problem = {key: value for key, value in point.items() if key.startswith("problem.")}
        of_algorithm = {key: value for key, value in point.items() if key not in of_problem}
        return Job(setup, renamed(instance, of_problem), self.seeds[0], labelled(label, of_algorithm))


@dataclass(frozen=True)
class Plan:
    cells: list[Job]
    """One job for each variant on each instance."""
    seeds: list[int]
    maximize: bool

    def __post_init__(self) -> None:
        for (algorithm, instance), count in Counter((c.algorithm, c.instance.name) for c in self.cells).items():
            if count > 1:
                raise InputError(f"the plan has {algorithm} on {instance} twice. Does a grid repeat a value?")

    def __len__(self) -> int:
        return len(self.cells) * len(self.seeds)

    def ids(self) -> Iterator[str]:
        """Each run's id in the journal, seed by seed, so that an unfinished experiment is still balanced."""
        seen: Counter[str] = Counter()
        keys = []
        for cell in self.cells:  # two variants of the same settings run apart
            keys.append(f"{cell.key}{seen[cell.key] or ''}")
            seen[cell.key] += 1
        return (run_id(key, seed) for seed in self.seeds for key in keys)

    def jobs(self) -> Iterator[tuple[str, Job]]:
        return zip(self.ids(), (replace(cell, seed=seed) for seed in self.seeds for cell in self.cells), strict=True)
