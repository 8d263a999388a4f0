"""A study's config, and what it resolves to."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from pydantic import Field

from metaheur.common.errors import InputError, errors_in
from metaheur.config.base import MAX_RUNS, BaseConfig, check_jobs
from metaheur.config.doubts import warn_of_doubtful_values
from metaheur.config.instances import Instances, find_instances
from metaheur.config.job import Instance, Job
from metaheur.config.run_config import RunConfig
from metaheur.config.space import Space

MAX_TRIALS = 10_000
USUAL_TRIALS = 50

log = logging.getLogger("metaheur")


class Study(BaseConfig):
    test_instances: Instances = []
    algorithm: Any = "default"
    space: dict[str, Any] | None = None
    sampler: Literal["tpe", "random", "grid"] = "tpe"
    sampler_seed: int = Field(1, ge=0, lt=2**31)
    trials: int | None = Field(None, ge=1, le=MAX_TRIALS)
    runs: int | None = Field(None, ge=1, le=MAX_RUNS)
    time: float | None = Field(None, gt=0, le=1e8)
    racing: bool = True
    finalists: int = Field(4, ge=1, le=100)
    test_seeds: int | None = Field(None, ge=2, le=10_000)
    storage: str | None = None

    def as_written(self, setups: Iterable[RunConfig] = ()) -> dict[str, Any]:
        written = super().as_written(setups)
        written.pop("storage", None)  # it may hold a password
        return written

    def scenario(self) -> "Scenario":
        with errors_in(self.file):
            training, test = self._cases(self.instances), self._cases(self.test_instances)
            seen = {case.instance.digest for case in training}
            if names := [case.instance.name for case in test if case.instance.digest in seen]:
                log.warning(
                    "test_instances: %s is among the instances too, so the test is not on unseen ones.", names[0]
                )
            start = training[0].start
            warn_of_doubtful_values([start])
            space = Space.parse(self.space, start, self.base)
            probes = list(space.probes(start))
            self._check_size(len(training) * len(self.seeds))
        maximize = check_jobs(case.job(setup, 1, "") for case in training + test for setup in (start, *probes))
        return Scenario(start, space, training, test, maximize, unseen=bool(test) and not names)

    def _cases(self, entries: Any) -> list["Case"]:
        cases: dict[str, Case] = {}
        for instance, settings in find_instances(entries, self.base):
            setup = self.start_setup(self.algorithm, instance).with_layer({"problem": settings}, self.base)
            case = Case(instance, self.with_last_layer(setup).resolved())
            if (first := cases.setdefault(case.job(case.start, 1, "").key, case)) is not case:
                log.warning("%s is the same instance as %s, and is left out.", instance.name, first.instance.name)
        return list(cases.values())

    def _check_size(self, steps: int) -> None:
        if self.runs and self.runs < steps:
            raise InputError(f"runs: trial 0 alone takes {steps:,} runs, one for each instance and seed")
        if not self.runs and (runs := steps * (self.trials or USUAL_TRIALS)) > MAX_RUNS:
            raise InputError(f"the study may take {runs:,} runs, past the limit of {MAX_RUNS:,}")


class Case(NamedTuple):
    """An instance, with the starting configuration under that instance's problem settings."""

    instance: Instance
    start: RunConfig

    def job(self, setup: RunConfig, seed: int, label: str) -> Job:
        return Job(replace(setup, problem=self.start.problem), self.instance, seed, label)


@dataclass(frozen=True)
class Scenario:
    start: RunConfig
    space: Space
    training: list[Case]
    test: list[Case]
    maximize: bool
    unseen: bool
    """Whether the test is on instances that the race never met."""

    def setup_at(self, point: Mapping[str, Any]) -> RunConfig:
        return self.space.apply(self.start, point)
