"""The runs that follow a race: labelled configurations on steps whose seeds the race did not use."""

from collections.abc import Iterator, Mapping
from itertools import count, cycle
from typing import Literal, get_args

from metaheur.common.progress import progress_bar
from metaheur.config.identity import run_id
from metaheur.config.run_config import RunConfig
from metaheur.config.study import Case
from metaheur.execution.coordinator import Task
from metaheur.storage.record_types import Cell, RunRecord
from metaheur.storage.records import group_record
from metaheur.tuning.racing import Race
from metaheur.tuning.schedule import Step
from metaheur.tuning.scoring import FAILED_SCORE

Purpose = Literal["validation", "test", "ablation order"]

_FIRST_SEED = 1_000_000_001
"""Far above the race's seeds, and with room below 2^31, which is the limit of many outside solvers."""


class FreshRuns:
    """Performs the runs of the validation, the test and the ablation, and lists them for the study's plan."""

    def __init__(self, race: Race) -> None:
        self.race = race
        self._runs_by_label: dict[str, list[str]] = {}

    @property
    def cells(self) -> list[Cell]:
        """The runs that were asked for so far, by label."""
        return [Cell(algorithm=label, runs=runs) for label, runs in self._runs_by_label.items()]

    def steps(self, cases: list[Case], purpose: Purpose) -> Iterator[Step]:
        """Steps without end, which take the cases in turn. Each has a seed that no other step of the study has.

        A seed's luck may carry across instances. If they shared seeds, the test would count that luck many times.
        """
        purposes = get_args(Purpose)  # they take the seeds in turn, and so never meet
        used = set(self.race.study.seeds)
        seeds = count(_FIRST_SEED + purposes.index(purpose), len(purposes))
        return map(Step, cycle(cases), (seed for seed in seeds if seed not in used))

    def perform(self, phase: str, configs: Mapping[str, RunConfig], steps: list[Step]) -> dict[str, list[RunRecord]]:
        """Run each of the configs on all steps. The configs come, and their records return, by label."""
        coordinator = self.race.coordinator
        group_id = f"{self.race.name} {phase}"
        if group_id not in coordinator.journal:
            coordinator.writer.write(group_record(group_id, role=phase, name=phase, parent=self.race.name))

        tasks_by_label = {}
        distinct_tasks: dict[str, Task] = {}
        for label, config in configs.items():
            tasks = _tasks(config, label, steps, group_id)
            tasks_by_label[label] = tasks
            distinct_tasks.update({task.id: task for task in tasks})
            self._runs_by_label.setdefault(label, []).extend(task.id for task in tasks)

        with progress_bar(f"{self.race.study.name}: {phase}", len(distinct_tasks)) as show:
            for done, _ in enumerate(coordinator.perform(distinct_tasks.values()), 1):
                show(done, "")
        return {label: self._records_of(tasks) for label, tasks in tasks_by_label.items()}

    def score_of(self, record: RunRecord) -> float:
        """The score of a run that `perform` returned, on the race's scale."""
        if not record["result"]:
            return FAILED_SCORE
        return self.race.scorer.score(record["result"], record["instance"])

    def _records_of(self, tasks: list[Task]) -> list[RunRecord]:
        records = []
        for task in tasks:
            record = self.race.coordinator.journal.run(task.id)
            record["instance"] = task.job.instance.name  # a reused run may have been made under another name
            records.append(record)
        return records


def _tasks(config: RunConfig, label: str, steps: list[Step], group_id: str) -> list[Task]:
    jobs = [case.job(config, seed, label) for case, seed in steps]
    return [Task(run_id(job.key, job.seed), job, group_id) for job in jobs]
