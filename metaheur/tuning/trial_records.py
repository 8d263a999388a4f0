"""A study's trials in the journal, from which the study resumes and MLflow shows them."""

from typing import Any

from metaheur.core.result import plain
from metaheur.storage.journal import Journal
from metaheur.storage.record_types import TrialRecord
from metaheur.storage.records import group_record
from metaheur.tuning.trials import Trial, estimates


def trial_id(study_name: str, trial: Trial) -> str:
    """The id of a trial's record, which is the parent of its runs."""
    return f"{study_name} {trial.label}"


def read_trial_records(journal: Journal, study_name: str) -> list[TrialRecord]:
    """The latest record of each trial of the study, in the order of their numbers."""
    prefix = f"{study_name} trial "
    return [journal.trial(record_id) for record_id in journal.ids() if record_id.startswith(prefix)]


def trial_metrics(trial: Trial, trials: list[Trial], validation_score: float | None) -> dict[str, Any]:
    """The metrics that MLflow shows for one of the trials."""
    if not trial.scores or trial.state == "failed":
        return {}
    mean = trial.mean
    if trial.state == "unfinished":
        mean = estimates(trials)[trial.number]
    return {"score": mean, "runs": len(trial.runs), "validation": validation_score}


def trial_record(
    study_name: str, trial: Trial, *, metrics: dict[str, Any], chosen: bool, scales: dict[str, float], elapsed: float
) -> TrialRecord:
    """The record of a trial, with the study's scales and the seconds that it has taken so far."""
    group = group_record(
        trial_id(study_name, trial),
        role="trial",
        name=trial.label,
        parent=study_name,
        params=trial.point,
        metrics=metrics,
        tags={"state": trial.state, "chosen": chosen},
    )
    if trial.state == "failed":
        group["status"] = "FAILED"
    return {**group, "trial": plain(trial.to_stored()), "scales": plain(scales), "elapsed": elapsed}
