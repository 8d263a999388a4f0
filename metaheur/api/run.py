"""`metaheur run`."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from metaheur.analysis.comparison import Comparison
from metaheur.common.errors import warning_on_error
from metaheur.config.experiment import Experiment, Plan
from metaheur.execution.coordinator import Coordinator, coordinating
from metaheur.execution.experiment import _group, _has_report, _perform, _record_plan, reference_values
from metaheur.storage.journal import Journal
from metaheur.storage.old_folders import open_outputs
from metaheur.storage.outputs import Outputs
from metaheur.storage.reports import remove_report, report_experiment, with_report
from metaheur.storage.results_table import as_frame, planned_runs, save_results
from metaheur.storage.run_records import saved_run
from metaheur.storage.saved_configs import save_campaign, save_objects, workspace_of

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
