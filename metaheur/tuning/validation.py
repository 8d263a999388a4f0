"""After the race: the finalists run on fresh seeds, and the winner meets the starting configuration."""

import math
from collections.abc import Iterator
from itertools import count, islice
from statistics import fmean

from metaheur.common.progress import progress_bar
from metaheur.config.identity import run_id
from metaheur.config.study import Case
from metaheur.execution.coordinator import Task
from metaheur.storage.journal import Record
from metaheur.storage.records import group_record
from metaheur.tuning.pruning import is_shown_worse
from metaheur.tuning.racing import Race
from metaheur.tuning.scoring import FAILED_SCORE
from metaheur.tuning.trials import Trial, estimates, leader

_VALIDATION_SEEDS = 1_000_000
_TEST_SEEDS = 2_000_000
_LEAST_VALIDATION_RUNS = 6
_LEAST_TEST_RUNS = 20


def _best_of_race(ranked: list[Trial]) -> Trial | None:
    """With no fresh seeds to check it, an unfinished trial wins only if its runs show the leader to be worse."""
    best = leader(ranked)
    for trial in ranked:
        if best is None or trial is best or (trial.state == "unfinished" and is_shown_worse(best, trial)):
            return trial
    return None


class Validation:
    def __init__(self, race: Race) -> None:
        self.race, self.study = race, race.study
        self.validation: dict[int, float] = {}
        """Each finalist's mean score on fresh seeds."""
        self.validation_runs = 0
        self.cells: list[Record] = []

    def choose(self) -> Trial | None:
        """The leading trials owe part of their lead to luck, so only fresh seeds decide between them."""
        race = self.race
        values = estimates(race.trials)
        ranked = sorted(values, key=lambda number: (values[number], race.trials[number].state != "complete"))
        finalists = [race.trials[number] for number in ranked[: self.study.finalists]]
        each = max(len(race.steps), _LEAST_VALIDATION_RUNS)
        if self.study.runs and finalists:
            each = (self.study.runs - race.runs) // len(finalists)
            each = min(each, 4 * max(len(race.steps), _LEAST_VALIDATION_RUNS))
        if len(finalists) < 2 or each < 2:
            return _best_of_race([race.trials[number] for number in ranked])
        steps = list(islice(self._steps(race.scenario.training, _VALIDATION_SEEDS), each))
        records = self._perform("validation", {f"{trial.label} (validation)": trial for trial in finalists}, steps)
        for trial, own in zip(finalists, records.values(), strict=True):
            scores = (race.scored(r["result"], r["instance"]) if r["result"] else FAILED_SCORE for r in own)
            self.validation[trial.number] = fmean(scores)
        self.validation_runs = each * len(finalists)
        return min(finalists, key=lambda trial: self.validation[trial.number])

    def test(self, chosen: Trial) -> dict[str, list[Record]]:
        """The runs of `start` and `tuned`, in pairs."""
        cases = self.race.scenario.test or self.race.scenario.training
        seeds = self.study.test_seeds or max(len(self.study.seeds), 2, math.ceil(_LEAST_TEST_RUNS / len(cases)))
        steps = list(islice(self._steps(cases, _TEST_SEEDS), seeds * len(cases)))
        return self._perform("test", {"start": self.race.trials[0], "tuned": chosen}, steps)

    def _steps(self, cases: list[Case], first_seed: int) -> Iterator[tuple[Case, int]]:
        used = set(self.study.seeds)
        return ((case, seed) for seed in count(first_seed + 1) if seed not in used for case in cases)

    def _perform(self, phase: str, trials: dict[str, Trial], steps: list[tuple[Case, int]]) -> dict[str, list[Record]]:
        coordinator, group = self.race.coordinator, f"{self.race.name} {phase}"
        if group not in coordinator.journal:
            coordinator.write(group_record(group, phase, phase, self.race.name))
        tasks: dict[str, list[Task]] = {}
        for label, trial in trials.items():
            setup = self.race.setup_of(trial)
            jobs = [case.job(setup, seed, label) for case, seed in steps]
            tasks[label] = [Task(run_id(job.key, job.seed), job, group) for job in jobs]
            self.cells.append({"algorithm": label, "runs": [task.id for task in tasks[label]]})
        distinct = {task.id: task for own in tasks.values() for task in own}
        with progress_bar(f"{self.study.name}: {phase}", len(distinct)) as show:
            for done, _ in enumerate(coordinator.perform(distinct.values()), 1):
                show(done, "")
        return {
            label: [coordinator.journal[task.id] | {"instance": task.job.instance.name} for task in own]
            for label, own in tasks.items()
        }
