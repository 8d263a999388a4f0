"""`metaheur tune`."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

from metaheur.config.campaign import Campaign, check_jobs
from metaheur.config.identity import fingerprint, run_id
from metaheur.config.job import Job
from metaheur.config.setup import CONFIG_VERSION, errors_in
from metaheur.config.space import Range, Space
from metaheur.lab.coordinator import Task, coordinating
from metaheur.lab.progress import progress_bar
from metaheur.lab.records import group_record
from metaheur.lab.workspace import find_workspace, save, yaml_text


class Study(Campaign):
    algorithm: Any = "default"
    space: dict[str, Any] | None = None
    trials: int = 50


@dataclass(frozen=True)
class StudyResult:
    name: str
    folder: Path
    best: dict[str, Any]
    failed: int

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"folder": str(self.folder)}


def tune(
    config: str | Path | Mapping[str, Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    workspace: str | Path | None = None,
    track: bool = True,
) -> StudyResult:
    """Search the space for the setting with the most feasible runs and the best mean objective."""
    import optuna

    study = Study.load(config, overrides)
    with errors_in(study.file):
        instances = [instance for instance, _ in study.find_instances(study.instances)]
        start = study.with_last_layer(study.start_setup(study.algorithm, instances[0])).resolved()
        space = Space.parse(study.space, start, study.base)
        for _, probe in space.probes():
            space.apply(start, probe)
    sign = -1 if check_jobs(Job(start, instance, 1, "start") for instance in instances) else 1
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=1))
    with coordinating(study, find_workspace(workspace), workers, scheduler, track) as coordinator:
        coordinator.write(group_record("study", "study", study.name))
        with progress_bar(study.name, study.trials) as show:
            for number in range(study.trials):
                trial = search.ask()
                for dimension in space.dimensions:
                    if not dimension.applies(trial.params):
                        continue
                    if not isinstance(values := dimension.values, Range):
                        trial.suggest_categorical(dimension.name, values)
                    elif values.int:
                        trial.suggest_int(dimension.name, int(values.low), int(values.high), log=values.log)
                    else:
                        trial.suggest_float(dimension.name, values.low, values.high, log=values.log)
                setup, name, group = space.apply(start, trial.params), f"trial {number}", fingerprint(trial.params)
                coordinator.write(group_record(group, "trial", name, "study", params=trial.params))
                jobs = [Job(setup, instance, seed, name) for instance in instances for seed in study.seeds]
                ended = [
                    record["result"]
                    for record in coordinator.perform(Task(run_id(j.key, j.seed), j, group) for j in jobs)
                ]
                if all(ended):
                    search.tell(trial, fmean(sign * r["objective"] + 1e15 * (not r["feasible"]) for r in ended))
                else:
                    search.tell(trial, state=optuna.trial.TrialState.FAIL)
                show(number + 1, "")
        best = space.apply(start, search.best_params)
        document = {"version": CONFIG_VERSION, **best.algorithm_config(), "budget": best.budget}
        save(coordinator.journal.folder / "best.yaml", yaml_text(document))
    return StudyResult(study.name, coordinator.journal.folder, search.best_params, coordinator.failed)
