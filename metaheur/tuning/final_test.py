"""The test that ends a study: the winner meets the starting configuration on runs that chose neither."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from metaheur.analysis.gain import gains_by_instance, measure_gain
from metaheur.config.goals import TimeToTarget
from metaheur.config.run_config import RunConfig
from metaheur.config.study import Study
from metaheur.storage.record_types import RunRecord
from metaheur.tuning.fresh_runs import FreshRuns
from metaheur.tuning.trials import Trial

_LEAST_SEEDS = 2
_LEAST_PAIRS = 30
_MOST_PAIRS = 300
_SEARCH_RUNS_A_PAIR = 10


class FinalTest:
    """Paired runs of the start and the chosen trial, on the test instances if there are any. Making one runs them."""

    def __init__(self, fresh_runs: FreshRuns, chosen: Trial, search_runs: int) -> None:
        """`search_runs` is the number of runs of the race and the finalists, with which the test grows."""
        race = fresh_runs.race
        self._fresh_runs = fresh_runs
        self._scenario = race.scenario

        cases = race.scenario.test or race.scenario.training
        pairs = seed_count(race.study, len(cases), search_runs) * len(cases)
        self.steps = list(islice(fresh_runs.steps(cases, "test"), pairs))
        self.start, self.tuned = self.perform("test", {"start": race.scenario.start, "tuned": race.config_of(chosen)})

        gain = measure_gain(self.start, self.tuned, race.scenario.unseen)
        self.gain = replace(gain, measure=f"% of {race.scenario.goal.noun}")
        self.by_instance = gains_by_instance(self.start, self.tuned)

    def perform(self, phase: str, configs: Mapping[str, RunConfig]) -> list[list[dict[str, Any]]]:
        """Run labelled configs on the test's steps. Returns the runs of each, as the study's goal measures them."""
        records = self._fresh_runs.perform(phase, configs, self.steps)
        return [[self._measured(record) for record in records[label]] for label in configs]

    def _measured(self, record: RunRecord) -> dict[str, Any]:
        goal = self._scenario.goal
        result = record["result"]
        instance = record["instance"]
        run: dict[str, Any] = {"instance": instance, "result": goal.measured(result, instance) if result else None}
        if isinstance(goal, TimeToTarget):
            run["reached"] = result is not None and goal.is_reached(result, instance)
        return run


def seed_count(study: Study, case_count: int, search_runs: int) -> int:
    """The number of seeds with which the test runs on each instance."""
    if study.test_seeds:
        return study.test_seeds
    pairs = min(max(search_runs // _SEARCH_RUNS_A_PAIR, _LEAST_PAIRS), _MOST_PAIRS)
    return max(len(study.seeds), _LEAST_SEEDS, math.ceil(pairs / case_count))
