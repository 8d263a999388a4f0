"""After the race: the finalists run on fresh seeds, and the winner meets the starting configuration."""

import math
from collections.abc import Iterator
from itertools import count, islice
from statistics import fmean

from metaheur.analysis.gain import Gain, measure_gain
from metaheur.common.progress import progress_bar
from metaheur.config.identity import run_id
from metaheur.config.study import Case
from metaheur.execution.coordinator import Task
from metaheur.storage.record_types import Cell, RunRecord
from metaheur.storage.records import group_record
from metaheur.tuning.pruning import is_shown_worse
from metaheur.tuning.racing import Race, Step
from metaheur.tuning.scoring import FAILED_SCORE
from metaheur.tuning.trials import Trial, estimates, leader

_FIRST_VALIDATION_SEED = 1_000_001
_FIRST_TEST_SEED = 2_000_001
_LEAST_VALIDATION_RUNS = 6
_MAX_VALIDATION_FACTOR = 4
"""A budget of runs gives a finalist at most this many times its usual number."""
_LEAST_TEST_RUNS = 20
_LEAST_TEST_SEEDS = 2


class Validation:
    """The runs that follow a race: those that choose among the finalists, and those that test the choice."""

    def __init__(self, race: Race) -> None:
        self.race = race
        self.study = race.study
        self.scores: dict[int, float] = {}
        """Each finalist's mean score on fresh seeds, by the trial's number."""
        self.runs = 0
        """The number of runs of all finalists."""
        self.cells: list[Cell] = []
        """The runs of the finalists and of the test, for the study's plan."""

    def choose(self) -> Trial | None:
        """The best trial, or None if all failed.

        The leading trials owe part of their lead to luck, so only fresh seeds decide between them.
        """
        ranked = _ranked(self.race.trials)
        finalists = ranked[: self.study.finalists]
        if len(finalists) < 2:
            return _best_of_race(ranked)
        runs_each = self._runs_per_finalist(len(finalists))
        if runs_each < 2:
            return _best_of_race(ranked)

        fresh_steps = self._fresh_steps(self.race.scenario.training, _FIRST_VALIDATION_SEED)
        steps = list(islice(fresh_steps, runs_each))
        by_label = {f"{trial.label} (validation)": trial for trial in finalists}
        records = self._perform("validation", by_label, steps)
        for label, trial in by_label.items():
            self.scores[trial.number] = fmean(self._score_of(record) for record in records[label])
        self.runs = runs_each * len(finalists)
        return min(finalists, key=lambda trial: self.scores[trial.number])

    def test(self, chosen: Trial) -> Gain:
        """The gain of the chosen trial over the start, from paired runs on the test instances if there are any."""
        scenario = self.race.scenario
        cases = scenario.test or scenario.training
        run_count = self._test_seed_count(len(cases)) * len(cases)
        steps = list(islice(self._fresh_steps(cases, _FIRST_TEST_SEED), run_count))

        records = self._perform("test", {"start": self.race.trials[0], "tuned": chosen}, steps)
        return measure_gain(
            start=[dict(record) for record in records["start"]],
            tuned=[dict(record) for record in records["tuned"]],
            unseen=scenario.unseen,
        )

    def _runs_per_finalist(self, finalist_count: int) -> int:
        usual = max(len(self.race.steps), _LEAST_VALIDATION_RUNS)
        if not self.study.runs:
            return usual
        runs_left = self.study.runs - self.race.runs
        return min(runs_left // finalist_count, _MAX_VALIDATION_FACTOR * usual)

    def _test_seed_count(self, case_count: int) -> int:
        if self.study.test_seeds:
            return self.study.test_seeds
        for_enough_runs = math.ceil(_LEAST_TEST_RUNS / case_count)
        return max(len(self.study.seeds), _LEAST_TEST_SEEDS, for_enough_runs)

    def _score_of(self, record: RunRecord) -> float:
        if not record["result"]:
            return FAILED_SCORE
        return self.race.score_of(record["result"], record["instance"])

    def _fresh_steps(self, cases: list[Case], first_seed: int) -> Iterator[Step]:
        """Steps without end, with seeds that the race did not use."""
        used = set(self.study.seeds)
        for seed in count(first_seed):
            if seed in used:
                continue
            for case in cases:
                yield Step(case, seed)

    def _perform(self, phase: str, trials: dict[str, Trial], steps: list[Step]) -> dict[str, list[RunRecord]]:
        """Run each of the trials on all steps. The trials come, and their records return, by label."""
        coordinator = self.race.coordinator
        group_id = f"{self.race.name} {phase}"
        if group_id not in coordinator.journal:
            coordinator.writer.write(group_record(group_id, role=phase, name=phase, parent=self.race.name))

        tasks_by_label = {}
        distinct_tasks: dict[str, Task] = {}
        for label, trial in trials.items():
            tasks = self._tasks(trial, label, steps, group_id)
            tasks_by_label[label] = tasks
            distinct_tasks.update({task.id: task for task in tasks})
            self.cells.append(Cell(algorithm=label, runs=[task.id for task in tasks]))

        with progress_bar(f"{self.study.name}: {phase}", len(distinct_tasks)) as show:
            for done, _ in enumerate(coordinator.perform(distinct_tasks.values()), 1):
                show(done, "")
        return {label: self._records_of(tasks) for label, tasks in tasks_by_label.items()}

    def _tasks(self, trial: Trial, label: str, steps: list[Step], group_id: str) -> list[Task]:
        config = self.race.config_of(trial)
        jobs = [case.job(config, seed, label) for case, seed in steps]
        return [Task(run_id(job.key, job.seed), job, group_id) for job in jobs]

    def _records_of(self, tasks: list[Task]) -> list[RunRecord]:
        records = []
        for task in tasks:
            record = self.race.coordinator.journal.run(task.id)
            record["instance"] = task.job.instance.name  # a reused run may have been made under another name
            records.append(record)
        return records


def _ranked(trials: list[Trial]) -> list[Trial]:
    """The trials that have an estimate, best first. In a tie, a complete trial comes first."""
    means = estimates(trials)
    scored = [trial for trial in trials if trial.number in means]
    return sorted(scored, key=lambda trial: (means[trial.number], trial.state != "complete"))


def _best_of_race(ranked: list[Trial]) -> Trial | None:
    """With no fresh seeds to check it, an unfinished trial wins only if its runs show the leader to be worse."""
    best = leader(ranked)
    for trial in ranked:
        if best is None or trial is best:
            return trial
        if trial.state == "unfinished" and is_shown_worse(best, trial):
            return trial
    return None
