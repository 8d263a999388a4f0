"""Takes over the trials that another release began, so that the race can go on without repeating their runs."""

from collections import defaultdict

from metaheur.config.study import Scenario, Study
from metaheur.core.result import plain
from metaheur.execution.coordinator import Coordinator
from metaheur.storage.journal import Journal
from metaheur.storage.record_types import RunRecord, TrialRecord
from metaheur.storage.records import result_of
from metaheur.tuning.schedule import Schedule
from metaheur.tuning.scoring import Scorer
from metaheur.tuning.trial_records import read_trial_records
from metaheur.tuning.trials import Trial


def take_over_trials(name: str, study: Study, scenario: Scenario, coordinator: Coordinator) -> int:
    """Bring the records of a study's trials up to date, and return how many there are.

    The record of a trial that was left running lacks its last runs. The race finds such runs by their ids, but an id
    depends on the release, so they are scored here.
    """
    journal = coordinator.journal
    records = read_trial_records(journal, name)
    left_running = [record for record in records if record["trial"]["state"] == "running"]
    runs_by_parent = _ended_runs(journal, {record["id"] for record in left_running})
    schedule = Schedule(study, scenario)
    scorer = Scorer(scenario.goal)
    for record in records:
        scorer.scales.update(record["scales"])

    for record in records:
        trial = Trial.from_stored(record["trial"])
        if trial.number == 0:  # a preset may have other values by now, and the verdict names those that it tests
            trial.point = scenario.space.locate(scenario.start)
        if trial.state == "running":
            _score_runs(trial, runs_by_parent[record["id"]], scorer, schedule)

        updated: TrialRecord = {**record, "trial": plain(trial.to_stored())}
        if updated != record:
            updated["scales"] = plain(scorer.scales)
            updated["tags"] = record["tags"] | {"state": trial.state}
            coordinator.writer.write(updated)
    return len(records)


def _ended_runs(journal: Journal, parents: set[str]) -> dict[str, list[RunRecord]]:
    """The runs with a result under each of these groups."""
    runs = defaultdict(list)
    if parents:
        for record_id in journal.ids():
            record = journal[record_id]
            if record["kind"] == "run" and record["parent"] in parents and record["result"]:
                runs[record["parent"]].append(journal.run(record_id))
    return runs


def _score_runs(trial: Trial, runs: list[RunRecord], scorer: Scorer, schedule: Schedule) -> None:
    steps = {}
    for step in schedule.steps_of(trial.number, taken=set()):
        case, seed = schedule[step]
        steps[case.instance.name, seed] = step
    if trial.number == 0:
        scorer.set_scales((run["instance"], result_of(run)) for run in runs)

    trial.runs = list(trial.runs)
    for run in runs:
        if run["id"] not in trial.runs:
            trial.runs.append(run["id"])
        if (run["instance"], run["seed"]) in steps:
            step = steps[run["instance"], run["seed"]]
            trial.scores[step] = scorer.score(result_of(run), run["instance"])
    if len(trial.scores) >= len(steps):
        trial.state = "complete"
