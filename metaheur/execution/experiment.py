"""Carries out an experiment: records its plan, makes the missing runs, and saves the table and the report."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from metaheur.analysis.comparison import MAX_ALGORITHMS, Comparison
from metaheur.analysis.reading import read_reference
from metaheur.common.errors import warning_on_error
from metaheur.common.progress import progress_bar
from metaheur.config.experiment import Experiment
from metaheur.config.overrides import differences
from metaheur.execution.coordinator import Coordinator, Task
from metaheur.io.input_file import InputFile
from metaheur.storage.journal import without_passwords
from metaheur.storage.old_folders import open_outputs
from metaheur.storage.outputs import Outputs
from metaheur.storage.record_types import Cell, PlanRecord
from metaheur.storage.records import group_record
from metaheur.storage.reports import remove_report, report_experiment, with_report
from metaheur.storage.results_table import save_results
from metaheur.storage.run_records import saved_run
from metaheur.storage.saved_configs import save_main_config, save_objects, with_references

_GROUP_ID = "experiment"
_CONTENT_KEY = "instance content"
"""The key of a cell's identity that belongs to the instance. All others belong to the algorithm."""
_SHOWN_CHANGES = 10

log = logging.getLogger("metaheur")


class ExperimentOutputs(NamedTuple):
    """What an experiment saves at its end. Either is None if it was not made."""

    results_file: Path | None
    comparison: Comparison | None


def reference_values(experiment: Experiment) -> dict[str, float]:
    """The best known objective of each instance, from the experiment's `reference` file if it has one."""
    if not experiment.reference:
        return {}
    file = InputFile.open(experiment.base / experiment.reference)
    return read_reference(file)


class ExperimentRunner:
    """An experiment that is ready to be carried out. Making one checks the input, and writes nothing."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self.plan = experiment.plan()
        self.reference = reference_values(experiment)
        self.document = experiment.as_written(job.run_config for job in self.plan.cells)
        """The experiment's config, as it is to be saved."""

    def carry_out(self, coordinator: Coordinator) -> ExperimentOutputs:
        """Make the runs that the journal lacks, and save the config, results.csv and the report."""
        journal = coordinator.journal
        outputs = open_outputs(journal.folder, self.experiment.inputs(self.document))
        self._record_plan(coordinator)
        saved_runs = [saved_run(job) for job in self.plan.cells]
        save_objects(outputs, [self.document, *saved_runs])
        config_files = save_main_config(outputs, self.experiment, self.document)

        try:
            self._make_runs(coordinator)
        except BaseException:  # after Ctrl-C too, the table shows the runs that have ended
            coordinator.salvage()
            with suppress(OSError):
                save_results(journal, outputs)
            raise

        coordinator.executor.close()
        return self._conclude(coordinator, outputs, config_files)

    def _record_plan(self, coordinator: Coordinator) -> None:
        journal = coordinator.journal
        cells = list(self._cells())
        if "plan" in journal:
            _warn_of_changes(journal.plan()["cells"], without_passwords(cells))

        plan = PlanRecord(
            kind="plan",
            id="plan",
            cells=cells,
            config=with_references(self.document),
            maximize=self.plan.maximize,
            reference=self.reference,
        )
        coordinator.writer.write(plan)
        if _GROUP_ID not in journal:
            coordinator.writer.write(group_record(_GROUP_ID, "experiment", self.experiment.name))

    def _cells(self) -> Iterator[Cell]:
        run_ids = list(self.plan.ids())
        cell_count = len(self.plan.cells)
        for index, job in enumerate(self.plan.cells):
            yield Cell(
                algorithm=job.algorithm,
                instance=job.instance.name,
                identity=job.run_config.identity() | {_CONTENT_KEY: job.instance.digest[:16]},
                runs=run_ids[index::cell_count],  # the plan goes through all cells for one seed after another
            )

    def _make_runs(self, coordinator: Coordinator) -> None:
        total = len(self.plan)
        tasks = (Task(record_id, job, _GROUP_ID) for record_id, job in self.plan.jobs())
        with progress_bar(self.experiment.name, total) as show:
            for done, _ in enumerate(coordinator.perform(tasks), 1):
                show(done, f"{done:,} of {total:,} runs")

    def _conclude(self, coordinator: Coordinator, outputs: Outputs, files: list[str]) -> ExperimentOutputs:
        """The runs are safe by now, so each step that fails gives a warning, and the others go on."""
        journal = coordinator.journal
        results_file = None
        with warning_on_error("The runs are in the journal, but results.csv is not saved"):
            results_file = save_results(journal, outputs)
            files = [results_file.name, *files]

        failed = coordinator.writer.failed
        metrics = {"runs": len(self.plan), "failed": failed}
        group = group_record(_GROUP_ID, "experiment", self.experiment.name, metrics=metrics, files=files)
        if failed:
            group["status"] = "FAILED"

        comparison = None
        with warning_on_error("The results are kept, but the report failed"):
            remove_report(outputs)  # it would show an earlier plan
            if self._gets_report():
                comparison, report_files = report_experiment(journal, outputs, self.plan.cells)
                group = with_report(group, comparison, report_files)

        with warning_on_error("The runs are in the journal, but the experiment's summary is not"):
            coordinator.writer.write(group)
        return ExperimentOutputs(results_file, comparison)

    def _gets_report(self) -> bool:
        if not self.experiment.report:
            return False
        count = len({job.algorithm for job in self.plan.cells})
        if count > MAX_ALGORITHMS:
            message = "There is no report: %d algorithms are past the limit of %d in one comparison."
            log.warning(message, count, MAX_ALGORITHMS)
            return False
        return True


def _warn_of_changes(earlier_cells: list[Cell], cells: list[Cell]) -> None:
    changes = list(dict.fromkeys(_changes(earlier_cells, cells)))
    if not changes:
        return
    shown = changes[:_SHOWN_CHANGES]
    if len(changes) > _SHOWN_CHANGES:
        shown.append("...")
    log.warning("Changed since the last time, so earlier results of these are not used:\n  %s", "\n  ".join(shown))


def _changes(earlier_cells: list[Cell], cells: list[Cell]) -> Iterator[str]:
    """Each difference between two plans, under the name of the algorithm or the instance that it concerns."""
    earlier_identities = {}
    for cell in earlier_cells:  # they lack these keys if the earlier plan was a study's
        earlier_identities[cell["algorithm"], cell.get("instance")] = cell.get("identity")

    for cell in cells:
        earlier = earlier_identities.get((cell["algorithm"], cell["instance"]))
        if not earlier:
            continue
        for change in differences(earlier, cell["identity"]):
            if change.startswith(_CONTENT_KEY):
                yield f"{cell['instance']}: {change}"
            else:
                yield f"{cell['algorithm']}: {change}"
