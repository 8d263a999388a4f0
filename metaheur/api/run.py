"""`metaheur run`."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from metaheur.analysis.comparison import MAX_ALGORITHMS, Comparison
from metaheur.analysis.reading import read_reference
from metaheur.common.errors import warning_on_error
from metaheur.common.progress import progress_bar
from metaheur.config.experiment import Experiment, Plan
from metaheur.config.overrides import differences
from metaheur.execution.coordinator import Coordinator, Task, coordinating
from metaheur.io.input_file import InputFile
from metaheur.storage.journal import Journal, Record, without_passwords
from metaheur.storage.old_folders import open_outputs
from metaheur.storage.outputs import Outputs
from metaheur.storage.records import group_record, saved_run
from metaheur.storage.reports import remove_report, report_experiment, with_report
from metaheur.storage.results_table import as_frame, planned_runs, save_results
from metaheur.storage.saved_configs import save_campaign, save_objects, with_references, workspace_of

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
    """None with `report: false`, past the limit of algorithms in one comparison, or if the report failed."""
    results_file: Path | None = None
    """results.csv, or the file beside it if that name is the user's. None if it could not be written."""

    def table(self) -> "DataFrame":
        """The same as `metaheur.results(name)`."""
        return as_frame(planned_runs(Journal(self.folder)))

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "folder": str(self.folder),
            "comparison": self.comparison and self.comparison.to_dict(),
            "results_file": self.results_file and str(self.results_file),
        }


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
    plan = experiment.plan()
    reference = reference_values(experiment)
    written = experiment.as_written(cell.setup for cell in plan.cells)
    with coordinating(experiment, workspace_of(experiment, workspace), workers, scheduler, track) as coordinator:
        journal = coordinator.journal
        outputs = open_outputs(journal.folder, experiment.inputs(written))
        _record_plan(coordinator, experiment, plan, written, reference)
        save_objects(outputs, [written, *map(saved_run, plan.cells)])
        files = save_campaign(outputs, experiment, written)
        try:
            _perform(coordinator, experiment.name, plan)
        except BaseException:
            coordinator.salvage()
            with suppress(OSError):
                save_results(journal, outputs)
            raise
        return _conclude(coordinator, outputs, experiment, plan, files)


def reference_values(experiment: Experiment) -> dict[str, float]:
    return read_reference(InputFile.open(experiment.base / experiment.reference)) if experiment.reference else {}


def _conclude(
    coordinator: Coordinator, outputs: Outputs, experiment: Experiment, plan: Plan, files: list[str]
) -> ExperimentResult:
    journal = coordinator.journal
    coordinator.executor.close()
    results_file = None
    with warning_on_error("The runs are in the journal, but results.csv is not saved"):
        results_file = save_results(journal, outputs)
        files = [results_file.name, *files]
    counts = {"runs": len(plan), "failed": coordinator.failed}
    group = _group(experiment, metrics=counts, files=files, status="FAILED" if coordinator.failed else "FINISHED")
    comparison = None
    with warning_on_error("The results are kept, but the report failed"):
        remove_report(outputs)  # it would show an earlier plan
        if _has_report(experiment, plan):
            comparison, report_files = report_experiment(journal, outputs, plan.cells)
            group = with_report(group, comparison, report_files)
    with warning_on_error("The runs are in the journal, but the experiment's summary is not"):
        coordinator.write(group)
    reused = len(plan) - coordinator.performed
    return ExperimentResult(
        experiment.name, journal.folder, len(plan), reused, coordinator.failed, comparison, results_file
    )


def _has_report(experiment: Experiment, plan: Plan) -> bool:
    count = len({cell.algorithm for cell in plan.cells})
    if experiment.report and count > MAX_ALGORITHMS:
        log.warning(
            "There is no report: %d algorithms are past the limit of %d in one comparison.", count, MAX_ALGORITHMS
        )
        return False
    return experiment.report


def _group(experiment: Experiment, **content: Any) -> Record:
    return group_record("experiment", "experiment", experiment.name, **content)


def _perform(coordinator: Coordinator, title: str, plan: Plan) -> None:
    tasks = (Task(record_id, job, "experiment") for record_id, job in plan.jobs())
    with progress_bar(title, len(plan)) as show:
        for done, _ in enumerate(coordinator.perform(tasks), 1):
            show(done, f"{done:,} of {len(plan):,} runs")


def _record_plan(
    coordinator: Coordinator, experiment: Experiment, plan: Plan, written: dict[str, Any], reference: dict[str, float]
) -> None:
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
        _name_changes(earlier["cells"], without_passwords(cells))
    coordinator.write(
        {
            "kind": "plan",
            "id": "plan",
            "cells": cells,
            "config": with_references(written),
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
