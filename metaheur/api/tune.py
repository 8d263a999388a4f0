"""A study from start to finish."""

import logging
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from metaheur.analysis.gain import Gain, measure_gain
from metaheur.analysis.study_report import StudyFindings, study_report
from metaheur.common.errors import warning_on_error
from metaheur.common.progress import progress_bar
from metaheur.config.study import Study
from metaheur.execution.coordinator import coordinating
from metaheur.storage.old_folders import open_outputs
from metaheur.storage.outputs import Outputs
from metaheur.storage.records import group_record, package_versions
from metaheur.storage.reports import remove_report, save_report
from metaheur.storage.results_table import save_results
from metaheur.storage.run_records import saved_run
from metaheur.storage.saved_configs import save_campaign, save_objects, workspace_of
from metaheur.storage.yaml_writing import yaml_text
from metaheur.tuning.conclusion import _BEST_FILE, _importance, _save_best
from metaheur.tuning.racing import Race
from metaheur.tuning.sampling import Sampler
from metaheur.tuning.study import _open_study, _quiet_optuna, _warn_of_outside_start
from metaheur.tuning.trials import Trial, estimates
from metaheur.tuning.validation import Validation

log = logging.getLogger("metaheur")


@dataclass(frozen=True)
class StudyResult:
    name: str
    folder: Path
    verdict: list[str]
    best: dict[str, Any] | None
    """The chosen point of the space, or None if every trial failed."""
    best_trial: int | None
    gain: Gain | None
    """Against the starting configuration. None where that was chosen."""
    trials: list[dict[str, Any]]
    runs: int
    """Those of the race and of the finalists. The test is not counted."""
    runs_saved: int
    """By pruning."""
    failed: int
    """Runs that failed in this call."""
    best_file: Path | None = None
    """best.yaml, or the file beside it if that name is the user's. None if there is none."""
    report: Path | None = None
    """report.html, likewise."""

    def to_dict(self) -> dict[str, Any]:
        return {name: str(value) if isinstance(value, Path) else value for name, value in asdict(self).items()}


def tune(
    config: str | Path | Mapping[str, Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    workspace: str | Path | None = None,
    track: bool = True,
) -> StudyResult:
    """Carry out a study, or what is left of it, and write `best.yaml` and a report."""
    study = Study.load(config, overrides)
    scenario = study.scenario()
    _warn_of_outside_start(scenario)
    sampler = Sampler(study, scenario.space)
    cases = scenario.training + scenario.test
    written = study.as_written(case.start for case in cases)
    root = workspace_of(study, workspace)
    with _quiet_optuna(), coordinating(study, root, workers, scheduler, track) as coordinator:
        outputs = open_outputs(coordinator.journal.folder, study.inputs(written))
        name = _open_study(coordinator, study, scenario, written)
        outputs.remove(_BEST_FILE)  # it would belong to the earlier plan
        save_objects(outputs, [written, *(saved_run(case.job(case.start, 1, "")) for case in cases)])
        files = save_campaign(outputs, study, written)
        race = Race(study, scenario, sampler, coordinator, name)
        proof = Validation(race)
        try:
            with progress_bar(study.name, 1) as show:
                for _ in race.go():
                    show(race.progress(), f"trial {len(race.trials) - 1}, {race.runs:,} runs")
            chosen = proof.choose()
            gain = measure_gain(**proof.test(chosen), unseen=scenario.unseen) if chosen and chosen.number else None
        finally:
            cells = [{"algorithm": trial.label, "runs": trial.runs} for trial in race.trials] + proof.cells
            coordinator.write(coordinator.journal["plan"] | {"cells": cells})
        return _conclude(race, proof, chosen, gain, outputs, files)


def _conclude(
    race: Race, proof: Validation, chosen: Trial | None, gain: Gain | None, outputs: Outputs, files: list[str]
) -> StudyResult:
    study = race.study
    journal = race.coordinator.journal
    values = estimates(race.trials)
    for trial in race.trials:
        if trial is chosen or trial.number in proof.validation.keys() | race.once_chosen:
            race.write(trial, proof.validation.get(trial.number), trial is chosen)
    trials = [
        {"number": t.number, "state": t.state, "runs": len(t.runs), "score": values.get(t.number)}
        | {"validation": proof.validation.get(t.number), "point": t.point}
        for t in race.trials
    ]
    saved = sum(len(race.steps) - len(trial.runs) for trial in race.trials if trial.state == "pruned")
    findings = StudyFindings(
        name=study.name,
        dimensions=race.scenario.space.dimensions,
        trials=trials,
        chosen=chosen.number if chosen else None,
        gain=gain,
        runs=race.runs + proof.validation_runs,
        runs_saved=saved,
        exhausted=race.exhausted,
        importance=_importance(race),
    )
    best_file = None
    if chosen:
        with warning_on_error(f"The trials are in the journal, but {_BEST_FILE} is not saved"):
            best_files = _save_best(outputs, race.setup_of(chosen), findings.verdict()[0])
            best_file = journal.folder / best_files[0]
            files = files + best_files
    with warning_on_error("The runs are in the journal, but results.csv is not saved"):
        files = [*files, save_results(journal, outputs).name]
    page = None
    with warning_on_error("The results are kept, but the report failed"):
        remove_report(outputs)  # it would show an earlier plan
        report = study_report(findings, yaml_text(journal["plan"]["config"]), package_versions())
        page, report_files = save_report(outputs, report)
        files = files + report_files
    group = group_record(
        race.name,
        "study",
        study.name,
        metrics={
            "trials": len(trials),
            "runs": findings.runs,
            "best_trial": findings.chosen,
            "gain_percent": gain and gain.mean,
        },
        tags={"verdict": findings.verdict()[0], "best": chosen.point if chosen else None},
        files=sorted(set(files)),
        status="FINISHED" if chosen else "FAILED",
    )
    with warning_on_error("The trials are in the journal, but the study's summary is not"):
        race.coordinator.write(group)
    point = chosen.point if chosen else None
    return StudyResult(
        study.name,
        journal.folder,
        findings.verdict(),
        point,
        findings.chosen,
        gain,
        trials,
        findings.runs,
        saved,
        race.coordinator.failed,
        best_file,
        page,
    )
