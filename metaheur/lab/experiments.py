"""`metaheur run`."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any

from metaheur.analysis.comparison import MAX_ALGORITHMS, Comparison
from metaheur.analysis.reading import read_reference
from metaheur.config.experiment import Experiment, Plan
from metaheur.config.overrides import differences
from metaheur.core.files import InputFile
from metaheur.lab.comparing import report_experiment, with_report
from metaheur.lab.coordinator import Coordinator, Task, coordinating
from metaheur.lab.executors import count_workers
from metaheur.lab.journal import Journal, Record
from metaheur.lab.progress import progress_bar
from metaheur.lab.records import group_record
from metaheur.lab.results import as_frame, planned_runs, save_results
from metaheur.lab.workspace import find_workspace, save, yaml_text

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger("metaheur")


@dataclass(frozen=True)
class ExperimentResult:
    name: str
    folder: Path
    runs: int
    """The size of the plan."""
    reused: int
    """Runs that the journal already had."""
    failed: int
    comparison: Comparison | None
    """None with `report: false`, or past the limit of algorithms in one comparison."""

    def table(self) -> "DataFrame":
        """The same as `metaheur.results(name)`."""
        return as_frame(planned_runs(Journal(self.folder)))

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"folder": str(self.folder), "comparison": self.comparison and self.comparison.to_dict()}


def run(
    config: str | Path | Mapping[str, Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    workspace: str | Path | None = None,
    track: bool = True,
) -> ExperimentResult:
    """Carry out what is missing of an experiment, given as a file or as a mapping."""
    experiment = Experiment.load(config, overrides)
    plan, reference = experiment.plan(), _reference(experiment)
    with coordinating(experiment, find_workspace(workspace), workers, scheduler, track) as coordinator:
        journal = coordinator.journal
        _record_plan(coordinator, experiment, plan, reference)
        try:
            _perform(coordinator, experiment.name, plan)
        except BaseException:
            coordinator.salvage()
            with suppress(OSError):
                save_results(journal)
            raise
        comparison = _conclude(coordinator, experiment, plan)
    reused = len(plan) - coordinator.performed
    return ExperimentResult(experiment.name, journal.folder, len(plan), reused, coordinator.failed, comparison)


def _reference(experiment: Experiment) -> dict[str, float]:
    return read_reference(InputFile.open(experiment.base / experiment.reference)) if experiment.reference else {}


def _conclude(coordinator: Coordinator, experiment: Experiment, plan: Plan) -> Comparison | None:
    journal, comparison = coordinator.journal, None
    coordinator.executor.close()
    files = [save_results(journal).name, save(journal.folder / "config.yaml", yaml_text(experiment.as_written())).name]
    counts, status = {"runs": len(plan), "failed": coordinator.failed}, "FAILED" if coordinator.failed else "FINISHED"
    group = _group(experiment, metrics=counts, files=files, status=status)
    (journal.folder / "report.html").unlink(missing_ok=True)  # it would show an earlier plan
    if experiment.report and (count := len({cell.algorithm for cell in plan.cells})) > MAX_ALGORITHMS:
        log.warning(
            "There is no report: %d algorithms are past the limit of %d in one comparison.", count, MAX_ALGORITHMS
        )
    elif experiment.report:
        comparison, files = report_experiment(journal, plan.cells)
        group = with_report(group, comparison, files)
    coordinator.write(group)
    return comparison


def dry_run(
    config: str | Path | Mapping[str, Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    workspace: str | Path | None = None,
) -> dict[str, Any]:
    """Check an experiment and size it, writing nothing. `seconds` is None unless all runs have time budgets."""
    experiment = Experiment.load(config, overrides)
    plan, journal = experiment.plan(), Journal(find_workspace(workspace) / experiment.name)
    _reference(experiment)
    ids = zip(plan.ids(), cycle(plan.cells))
    limits: list[Any] = [cell.setup.budget.get("seconds") for record_id, cell in ids if not journal.finished(record_id)]
    count = count_workers(workers)
    return {
        "name": experiment.name,
        "algorithms": len({cell.algorithm for cell in plan.cells}),
        "instances": len({cell.instance.name for cell in plan.cells}),
        "seeds": len(plan.seeds),
        "runs": len(plan),
        "missing": len(limits),
        "workers": count,
        "seconds": None if None in limits else max([sum(limits) / count, *limits]),
    }


def _group(experiment: Experiment, **content: Any) -> Record:
    return group_record("experiment", "experiment", experiment.name, **content)


def _perform(coordinator: Coordinator, title: str, plan: Plan) -> None:
    tasks = (Task(record_id, job, "experiment") for record_id, job in plan.jobs())
    with progress_bar(title, len(plan)) as show:
        for done, _ in enumerate(coordinator.perform(tasks), 1):
            show(done, f"{done:,} of {len(plan):,} runs")


def _record_plan(coordinator: Coordinator, experiment: Experiment, plan: Plan, reference: dict[str, float]) -> None:
    ids = list(plan.ids())
    cells = [
        {
            "algorithm": cell.algorithm,
            "instance": cell.instance.name,
            "identity": cell.setup.identity() | {"instance content": cell.instance.digest[:16]},
            "runs": ids[place :: len(plan.cells)],
        }
        for place, cell in enumerate(plan.cells)
    ]
    if earlier := coordinator.journal.get("plan"):
        _name_changes(earlier["cells"], cells)
    config = experiment.as_written()
    coordinator.write(
        {
            "kind": "plan",
            "id": "plan",
            "cells": cells,
            "config": config,
            "maximize": plan.maximize,
            "reference": reference,
        }
    )
    if "experiment" not in coordinator.journal:
        coordinator.write(_group(experiment))


def _name_changes(earlier: list[Record], cells: list[Record]) -> None:
    before = {(cell["algorithm"], cell.get("instance")): cell.get("identity") for cell in earlier}
    changes = dict.fromkeys(
        f"{cell['instance'] if change.startswith('instance content') else cell['algorithm']}: {change}"
        for cell in cells
        for change in differences(
            before.get((cell["algorithm"], cell["instance"])) or cell["identity"], cell["identity"]
        )
    )
    if changes:
        listed = "\n  ".join([*list(changes)[:10], *(["..."] if len(changes) > 10 else [])])
        log.warning("Changed since the last time, so earlier results of these are not used:\n  %s", listed)
