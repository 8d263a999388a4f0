"""A study's config, and the scenario that it resolves to."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, Literal, NamedTuple

from pydantic import Field

from metaheur.common.errors import InputError, errors_in
from metaheur.config.base import MAX_RUNS, BaseConfig, check_jobs, resolved_for
from metaheur.config.doubts import warn_of_doubtful_values
from metaheur.config.goal_parsing import GoalReader, TableReader
from metaheur.config.goals import Goal
from metaheur.config.instance_entries import InstanceEntry, Instances
from metaheur.config.instances import find_instances
from metaheur.config.job import Instance, Job
from metaheur.config.other_starts import other_starts
from metaheur.config.run_config import RunConfig
from metaheur.config.space import Space

MAX_TRIALS = 10_000
USUAL_TRIALS = 50
_ANY_SEED = 1
"""The seed of a job that is only checked or compared, and never run."""

log = logging.getLogger("metaheur")


class Study(BaseConfig):
    """The config of a study, which tunes one algorithm on some instances."""

    test_instances: Instances = []
    algorithm: Any = "default"
    starts: Any = None
    goal: Any = "objective"
    space: dict[str, Any] | None = None
    forbidden: Any = None
    sampler: Literal["gp", "tpe", "random", "grid"] = "gp"
    sampler_seed: int = Field(1, ge=0, lt=2**31)
    trials: int | None = Field(None, ge=1, le=MAX_TRIALS)
    runs: int | None = Field(None, ge=1, le=MAX_RUNS)
    time: float | None = Field(None, gt=0, le=1e8)
    racing: bool = True
    finalists: int = Field(4, ge=1, le=100)
    test_seeds: int | None = Field(None, ge=2, le=10_000)
    ablation: bool = True
    storage: str | None = None

    def as_written(self, run_configs: Iterable[RunConfig] = ()) -> dict[str, Any]:
        """Return the config as it is saved, which is without `storage`, since that may hold a password."""
        written = super().as_written(run_configs)
        written.pop("storage", None)
        return written

    def scenario(self, read_table: TableReader | None = None) -> "Scenario":
        """Read the instances and the space, and check that the space's extremes can run on every instance.

        `read_table` reads the tables that the goal names.
        """
        with errors_in(self.file):
            if isinstance(self.algorithm, list | tuple):
                raise InputError("algorithm: is one configuration, the one to beat. List further ones under `starts`")
            training = self._cases(self.instances, "instances")
            test = self._cases(self.test_instances, "test_instances")
            repeated = _also_in_training(test, training)
            if repeated:
                name = repeated[0].instance.name
                log.warning("test_instances: %s is among the instances too, so the test is not on unseen ones.", name)

            start = training[0].start
            warn_of_doubtful_values([start])
            space = Space.parse(self.space, start, self.base, self.forbidden)
            with errors_in("algorithm"):
                space.check_allowed(space.locate(start))
            starts = other_starts(self.starts, start, space, lambda preset: self._config_like(training[0], preset))
            configs = [start, *(space.apply(start, point) for point in starts), *space.probes(start)]
            self._check_size(len(training) * len(self.seeds))
            self._check_room_for_starts(1 + len(starts), len(training) * len(self.seeds))

        pairs = product(training + test, configs)
        maximize = check_jobs(case.job(config, _ANY_SEED, label="") for case, config in pairs)
        with errors_in(self.file):
            jobs = [case.job(start, _ANY_SEED, label="") for case in training + test]
            goal = GoalReader(jobs, maximize, self.base, read_table).read(self.goal)

        unseen = bool(test) and not repeated
        return Scenario(start, space, _aimed(training, goal), _aimed(test, goal), maximize, unseen, goal, starts)

    def _config_like(self, case: "Case", preset: Any) -> RunConfig:
        """Return the config of a preset or a file, with the problem settings that the case has."""
        config = self.run_config(preset, case.instance, {}).in_parts()
        return replace(config, problem=case.start.problem)

    def _cases(self, entries: list[InstanceEntry], key: str) -> list["Case"]:
        """Return a case for each instance. Those with the same content and settings count as one."""
        cases: dict[str, Case] = {}
        for instance, settings in find_instances(entries, self.base, key):
            start = resolved_for(instance, self.run_config(self.algorithm, instance, settings).in_parts())
            case = Case(instance, start)
            identity = case.job(start, _ANY_SEED, label="").key
            if identity in cases:
                first = cases[identity].instance
                log.warning("%s is the same instance as %s, and is left out.", instance.name, first.name)
            else:
                cases[identity] = case
        return list(cases.values())

    def _check_size(self, runs_per_trial: int) -> None:
        if self.runs is None:
            most_runs = runs_per_trial * (self.trials or USUAL_TRIALS)
            if most_runs > MAX_RUNS:
                raise InputError(f"the study may take {most_runs:,} runs, past the limit of {MAX_RUNS:,}")
        elif self.runs < runs_per_trial:
            raise InputError(f"runs: trial 0 alone takes {runs_per_trial:,} runs, one for each instance and seed")

    def _check_room_for_starts(self, start_count: int, runs_per_trial: int) -> None:
        if self.trials and self.trials < start_count:
            raise InputError(f"trials: `algorithm` and `starts` alone are {start_count} trials")
        if self.runs and self.runs < start_count * runs_per_trial:
            raise InputError(f"runs: `algorithm` and `starts` alone take {start_count * runs_per_trial:,} runs")


class Case(NamedTuple):
    """An instance, with the starting configuration under that instance's problem settings."""

    instance: Instance
    start: RunConfig
    target: float | None = None
    """The objective at which the study's goal stops a run on this instance."""

    def job(self, run_config: RunConfig, seed: int, label: str) -> Job:
        """Return the job that runs a config's algorithm on this instance, with this instance's problem settings."""
        config = replace(run_config, problem=self.start.problem)
        if self.target is not None:
            config = replace(config, budget={**config.budget, "target": self.target})
        return Job(config, self.instance, seed, label)


@dataclass(frozen=True)
class Scenario:
    """A study's checked inputs: where tuning starts, what it varies, and on which instances."""

    start: RunConfig
    space: Space
    training: list[Case]
    test: list[Case]
    maximize: bool
    """Whether a higher objective is better."""
    unseen: bool
    """Whether there are test instances, and none of them is a training instance."""
    goal: Goal = field(default_factory=Goal)
    other_starts: list[dict[str, Any]] = field(default_factory=list)
    """The points of the further starting configurations, which are trials 1, 2 and so on."""

    def config_at(self, point: Mapping[str, Any]) -> RunConfig:
        """Return the starting config with the values of a point. Raise an InputError if it is invalid or forbidden."""
        return self.space.apply(self.start, point)

    def optional_identity(self) -> dict[str, Any]:
        """Return what `forbidden`, `starts` and `goal` add to a study's identity. An unset key adds nothing."""
        identity = {
            "forbidden": [rule.expression.text for rule in self.space.forbidden],
            "starts": self.other_starts,
            "goal": self.goal.identity(case.instance.name for case in self.training),
        }
        return {key: value for key, value in identity.items() if value}


def _aimed(cases: list[Case], goal: Goal) -> list[Case]:
    return [case._replace(target=goal.target_of(case.instance.name)) for case in cases]


def _also_in_training(test: list[Case], training: list[Case]) -> list[Case]:
    digests = {case.instance.digest for case in training}
    return [case for case in test if case.instance.digest in digests]
