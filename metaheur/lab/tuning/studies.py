"""A study from start to finish."""

import logging
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import optuna

from metaheur.analysis.gain import Gain, measure_gain
from metaheur.analysis.study_report import StudyFindings, study_report
from metaheur.config.identity import fingerprint
from metaheur.config.overrides import differences
from metaheur.config.setup import CONFIG_VERSION
from metaheur.config.study import Scenario, Study
from metaheur.lab.coordinator import Coordinator, coordinating
from metaheur.lab.progress import progress_bar
from metaheur.lab.records import group_record, package_versions
from metaheur.lab.results import save_results
from metaheur.lab.tuning.proving import Proof
from metaheur.lab.tuning.racing import Race
from metaheur.lab.tuning.sampling import Sampler, as_history
from metaheur.lab.tuning.trials import Trial, estimates
from metaheur.lab.workspace import find_workspace, save, save_all, yaml_text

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

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"folder": str(self.folder)}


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
    with _quiet_optuna(), coordinating(study, find_workspace(workspace), workers, scheduler, track) as coordinator:
        race = Race(study, scenario, sampler, coordinator, _open_study(coordinator, study, scenario))
        proof = Proof(race)
        try:
            with progress_bar(study.name, 1) as show:
                for _ in race.go():
                    show(race.progress(), f"trial {len(race.trials) - 1}, {race.runs:,} runs")
            chosen = proof.choose()
            gain = measure_gain(**proof.test(chosen), unseen=scenario.unseen) if chosen and chosen.number else None
        finally:
            cells = [{"algorithm": trial.label, "runs": trial.runs} for trial in race.trials] + proof.cells
            coordinator.write(coordinator.journal["plan"] | {"cells": cells})
        return _conclude(race, proof, chosen, gain)


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    before = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", category=optuna.exceptions.ExperimentalWarning)
            warnings.filterwarnings("ignore", "Some regimes")  # a rarely chosen part has no importance to speak of
            yield
    finally:
        optuna.logging.set_verbosity(before)


def _warn_of_outside_start(scenario: Scenario) -> None:
    point = scenario.space.locate(scenario.start)
    for dimension in scenario.space.dimensions:
        if dimension.name in point and not dimension.holds(value := point[dimension.name]):
            log.warning("The start has %s = %s, outside the space. It is trial 0 all the same.", dimension.key, value)


def _open_study(coordinator: Coordinator, study: Study, scenario: Scenario) -> str:
    """Scores compare only under one scenario, so another scenario is another study. Returns its name in Optuna."""
    identity = {
        "start": scenario.start.identity(),
        "space": scenario.space.describe(),
        "parts": scenario.space.versions(scenario.start),
        "instances": {
            c.instance.name: fingerprint([c.instance.digest, c.start.problem.identity()])[:16]
            for c in scenario.training
        },
        **study.model_dump(include={"seeds", "sampler", "sampler_seed", "racing"}),
    }
    journal = coordinator.journal
    name = f"{study.name}-{fingerprint([journal['header']['uuid'], identity])[:8]}"
    if (earlier := journal.get("plan")) and (changes := differences(earlier.get("study", {}), identity)):
        log.warning("Changed since the last time, so earlier trials are not used:\n  %s", "\n  ".join(changes[:10]))
    plan = {"kind": "plan", "id": "plan", "cells": [], "config": study.as_written(), "maximize": scenario.maximize}
    coordinator.write(plan | {"study": identity})
    (journal.folder / "best.yaml").unlink(missing_ok=True)  # it would belong to the earlier plan
    if name not in journal:
        coordinator.write(group_record(name, "study", study.name))
    return name


def _conclude(race: Race, proof: Proof, chosen: Trial | None, gain: Gain | None) -> StudyResult:
    study, space, folder = race.study, race.scenario.space, race.coordinator.journal.folder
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
        dimensions=space.dimensions,
        trials=trials,
        chosen=chosen.number if chosen else None,
        gain=gain,
        runs=race.runs + proof.validation_runs,
        runs_saved=saved,
        exhausted=race.exhausted,
        importance=_importance(race),
    )
    config = yaml_text(study.as_written())
    files = save_all(folder, study_report(findings, config, package_versions()).files() | {"config.yaml": config})
    files.append(save_results(race.coordinator.journal).name)
    if chosen:
        best = race.setup_of(chosen)
        document = {"version": CONFIG_VERSION, **best.algorithm_config(), "budget": dict(best.budget)}
        files.append(save(folder / "best.yaml", f"# {findings.verdict()[0]}\n{yaml_text(document)}").name)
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
        files=files,
        status="FINISHED" if chosen else "FAILED",
    )
    race.coordinator.write(group)
    point = chosen.point if chosen else None
    return StudyResult(
        study.name,
        folder,
        findings.verdict(),
        point,
        findings.chosen,
        gain,
        trials,
        findings.runs,
        saved,
        race.coordinator.failed,
    )


def _importance(race: Race) -> dict[str, float]:
    """Empty where too few trials differ for Optuna to tell."""
    history = as_history(race.trials, race.scenario.space)
    if len({trial.value for trial in history.trials}) < 5:
        return {}
    return optuna.importance.get_param_importances(history)
