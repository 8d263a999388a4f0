"""The end of a study: what it found, saved as best.yaml, results.csv, a report and a summary for MLflow."""

from pathlib import Path
from typing import Any

from metaheur.analysis.ablation_steps import AblationStep
from metaheur.analysis.report import Report
from metaheur.analysis.study_report import StudyFindings, study_report
from metaheur.common.errors import warning_on_error
from metaheur.config.config_file import CONFIG_VERSION
from metaheur.display.drawings import ReportFigures
from metaheur.io.yaml_writing import yaml_text
from metaheur.storage.outputs import Outputs
from metaheur.storage.record_types import GroupRecord
from metaheur.storage.records import group_record, package_versions
from metaheur.storage.reports import remove_report, save_report
from metaheur.storage.results_table import as_frame, save_results
from metaheur.storage.saved_configs import save_config
from metaheur.storage.watched_sections import add_watched
from metaheur.tuning.final_test import FinalTest
from metaheur.tuning.model.importance import importance
from metaheur.tuning.racing import Race
from metaheur.tuning.trials import Point, Trial
from metaheur.tuning.validation import Validation

BEST_FILE = "best.yaml"


class Conclusion:
    """What a finished study has found and, after `save`, the files that hold it."""

    def __init__(
        self,
        race: Race,
        validation: Validation,
        chosen: Trial | None,
        test: FinalTest | None,
        ablation: list[AblationStep],
    ) -> None:
        self._race = race
        self._validation = validation
        self._chosen = chosen
        self._journal = race.coordinator.journal

        self.best_point: Point | None = None
        chosen_number = None
        if chosen:
            self.best_point = chosen.point
            chosen_number = chosen.number

        self.findings = StudyFindings(
            name=race.study.name,
            dimensions=race.scenario.space.dimensions,
            trials=_trial_rows(race, validation),
            chosen=chosen_number,
            gain=test.gain if test else None,
            runs=race.runs + validation.runs,
            runs_saved=_runs_saved_by_pruning(race),
            exhausted=race.exhausted,
            by_instance=test.by_instance if test else [],
            ablation=ablation,
            importance=_importance(race),
            goal=race.scenario.goal,
            has_short_trials=race.schedule.has_short_trials,
            lacked_validation=validation.lacked_runs,
        )
        self.best_file: Path | None = None
        self.report: Path | None = None
        self.figures = ReportFigures()

    def save(self, outputs: Outputs, config_files: list[str]) -> None:
        """Write the findings. A file that cannot be written gives a warning, and the others go on."""
        self._write_finalists()

        files = list(config_files)
        if self._chosen:
            with warning_on_error(f"The trials are in the journal, but {BEST_FILE} is not saved"):
                files += self._save_best(outputs, self._chosen)
        with warning_on_error("The runs are in the journal, but results.csv is not saved"):
            files.append(save_results(self._journal, outputs).name)
        with warning_on_error("The results are kept, but the report failed"):
            files += self._save_report(outputs)

        summary = self._summary(files)
        with warning_on_error("The trials are in the journal, but the study's summary is not"):
            self._race.coordinator.writer.write(summary)

    def _write_finalists(self) -> None:
        """Give the finalists their validation scores, and move the mark `chosen` from any earlier choice."""
        scores = self._validation.scores
        for trial in self._race.trials:
            is_chosen = trial is self._chosen
            if is_chosen or trial.number in scores or trial.number in self._race.chosen_before:
                self._race.write(trial, scores.get(trial.number), is_chosen)

    def _save_best(self, outputs: Outputs, chosen: Trial) -> list[str]:
        """Returns the names of the files."""
        document = {"version": CONFIG_VERSION, **self._race.config_of(chosen).document()}
        document.pop("problem", None)
        names = save_config(outputs, BEST_FILE, document, heading=self._headline())
        self.best_file = outputs.folder / names[0]
        return names

    def _save_report(self, outputs: Outputs) -> list[str]:
        """Returns the names of the files and subfolders."""
        remove_report(outputs)  # it would show an earlier plan
        config_text = yaml_text(self._journal.plan()["config"])
        report = study_report(self.findings, config_text, package_versions(), self._add_watched)
        self.figures = report.figures
        self.report, names = save_report(outputs, report)
        return names

    def _add_watched(self, report: Report) -> None:
        """Show the curves and pictures of the start and of the chosen trial."""
        if not self._chosen:
            return
        labels = (self._race.trials[0].label, self._chosen.label)
        cells = [cell for cell in self._journal.plan()["cells"] if cell["algorithm"] in labels]
        add_watched(report, self._journal, as_frame(self._journal, cells, details=False))

    def _summary(self, files: list[str]) -> GroupRecord:
        findings = self.findings
        metrics: dict[str, Any] = {
            "trials": len(findings.trials),
            "runs": findings.runs,
            "best_trial": findings.chosen,
            "gain_percent": None,
        }
        if findings.gain:
            metrics["gain_percent"] = findings.gain.mean

        summary = group_record(
            self._race.name,
            role="study",
            name=findings.name,
            metrics=metrics,
            tags={"verdict": self._headline(), "best": self.best_point},
            files=sorted(set(files)),
        )
        if not self._chosen:
            summary["status"] = "FAILED"
        return summary

    def _headline(self) -> str:
        return self.findings.verdict()[0]


def _trial_rows(race: Race, validation: Validation) -> list[dict[str, Any]]:
    means = race.sampler.estimates(race.trials)
    return [
        {
            "number": trial.number,
            "state": trial.state,
            "runs": len(trial.runs),
            "score": means.get(trial.number),
            "mean": trial.mean if trial.scores and trial.state != "failed" else None,
            "validation": validation.scores.get(trial.number),
            "point": trial.point,
        }
        for trial in race.trials
    ]


def _runs_saved_by_pruning(race: Race) -> int:
    pruned = [trial for trial in race.trials if trial.state == "pruned"]
    return sum(race.schedule.whole - len(trial.runs) for trial in pruned)


def _importance(race: Race) -> dict[str, float]:
    with warning_on_error("The importance of the parameters is left out"):
        return importance(race.scenario.space, race.trials, len(race.scenario.training))
    return {}
