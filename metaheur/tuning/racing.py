"""The race: each trial runs instance after instance, until it has run all, is pruned, or the budget ends."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from metaheur.common.errors import InputError
from metaheur.config.identity import fingerprint, run_id
from metaheur.config.run_config import RunConfig
from metaheur.config.study import Scenario, Study
from metaheur.execution.coordinator import Coordinator, Task
from metaheur.storage.record_types import RunRecord, StoredResult, TrialState
from metaheur.storage.records import result_of
from metaheur.tuning.budget import RaceBudget
from metaheur.tuning.optuna_storage import Storage
from metaheur.tuning.pruning import should_prune
from metaheur.tuning.sampling import Sampler
from metaheur.tuning.schedule import Schedule
from metaheur.tuning.scoring import Scorer
from metaheur.tuning.trial_records import read_trial_records, trial_id, trial_metrics, trial_record
from metaheur.tuning.trials import Point, Trial, leader

_MAX_PARALLEL_TRIALS = 8

log = logging.getLogger("metaheur")


@dataclass
class _ActiveTrial:
    """A trial that is under way. Its steps are numbers in the race's schedule."""

    trial: Trial
    config: RunConfig
    best_score: float | None
    """That of the best trial when this one began, if its runs may be capped."""
    steps_to_start: list[int]
    steps_running: dict[str, int] = field(default_factory=dict)
    """By the id of their run."""
    results: dict[int, StoredResult] = field(default_factory=dict)
    """By step."""


class Race:
    """The search of a study for good configurations. It resumes from the trials that the journal has."""

    def __init__(self, study: Study, scenario: Scenario, sampler: Sampler, coordinator: Coordinator, name: str) -> None:
        self.study = study
        self.scenario = scenario
        self.sampler = sampler
        self.coordinator = coordinator
        self.name = name
        """The study's name in Optuna, and the id of its group in the journal."""
        self.schedule = Schedule(study, scenario)
        self.storage = Storage(study.storage, coordinator.journal.folder, name, scenario.space)
        self.exhausted = False
        """Whether the space has no further configuration to try."""

        self.trials: list[Trial] = []
        self.scorer = Scorer(scenario.goal)
        self.chosen_before: set[int] = set()
        """The numbers of the trials that an earlier command marked as chosen."""
        seconds_spent = self._read_journal()
        self._budget = RaceBudget(study, seconds_spent, self.schedule.has_short_trials)
        self._steps_by_config: dict[str, set[int]] = defaultdict(set)
        """For each configuration that has been tried, the steps that its trials have."""
        self._failed_configs: set[str] = set()
        self._active: list[_ActiveTrial] = []
        self._resume_trials()

    @property
    def runs(self) -> int:
        """The number of runs that all trials have started."""
        return sum(len(trial.runs) for trial in self.trials)

    def progress(self) -> float:
        """The spent share of the race's budget."""
        return self._budget.progress(len(self.trials), self.runs)

    def config_of(self, trial: Trial) -> RunConfig:
        """The configuration that a trial runs."""
        if trial.number == 0:
            return self.scenario.start
        return self.scenario.config_at(trial.point)

    def write(self, trial: Trial, validation_score: float | None = None, chosen: bool = False) -> None:
        """Write the trial's present state to the journal."""
        metrics = trial_metrics(trial, self.trials, validation_score)
        elapsed = self._budget.elapsed()
        scales = self.scorer.scales
        record = trial_record(self.name, trial, metrics=metrics, chosen=chosen, scales=scales, elapsed=elapsed)
        self.coordinator.writer.write(record)

    def go(self) -> Iterator[None]:
        """Race until the budget ends. It yields now and then, for the caller to show the progress."""
        while True:
            slots = self.coordinator.executor.slots()
            parallel_trials = self._parallel_trials(slots)
            self._start_trials(parallel_trials)
            self.storage.catch_up(self.trials)
            if not self._active:
                break

            runs_per_trial = math.ceil(slots / parallel_trials)
            ended: list[RunRecord] = []
            for active in self._active:
                ended.extend(self._start_runs(active, runs_per_trial))
            if not ended:
                ended = self.coordinator.collect()
            for record in ended:
                self._pass_to_its_trial(record)
            yield

        while self.coordinator.running:  # runs of trials that were pruned meanwhile
            self.coordinator.collect()

    def _read_journal(self) -> float:
        """Take up the trials of earlier commands. Returns the seconds that they took."""
        records = read_trial_records(self.coordinator.journal, self.name)
        for record in records:
            trial = Trial.from_stored(record["trial"])
            self.trials.append(trial)
            self.scorer.scales.update(record["scales"])
            if record["tags"].get("chosen"):
                self.chosen_before.add(trial.number)
        return max((record["elapsed"] for record in records), default=0)

    def _resume_trials(self) -> None:
        for trial in self.trials:
            if trial.state == "unfinished" and not self._budget.is_spent(self.runs):
                trial.state = "running"
            config = self.config_of(trial)
            if trial.state == "running":
                self._activate(trial, config)
            self._steps_by_config[_config_key(config)].update(trial.scores)
            if trial.state == "failed":
                self._failed_configs.add(_config_key(config))
        if self.trials:
            log.info("Resuming after trial %d.", len(self.trials) - 1)

    def _parallel_trials(self, slots: int) -> int:
        """How many trials run at once. They learn nothing from each other, so a large cluster gives each more runs."""
        has_scales = bool(self.trials) and self.trials[0].state != "running"
        if slots == 1 or not has_scales:
            return 1
        return min(slots + 1, _MAX_PARALLEL_TRIALS)

    def _start_trials(self, parallel_trials: int) -> None:
        while len(self._active) < parallel_trials and not self.exhausted:
            if not self.schedule.is_start(len(self.trials)) and self.progress() >= 1:
                return
            trial = self._new_trial()
            if trial is None:
                self.exhausted = True
                return
            self.trials.append(trial)
            self._activate(trial, self.config_of(trial))
            self.write(trial)

    def _new_trial(self) -> Trial | None:
        """A trial of the first proposed point that gives a valid configuration, and is worth running."""
        for point in self._proposals():
            trial = Trial(len(self.trials), self.scenario.space.applicable(point))
            try:
                key = _config_key(self.config_of(trial))
            except InputError:  # parts or values that do not go together
                continue
            is_new = key not in self._steps_by_config
            may_run_again = self.schedule.is_short(trial.number) and key not in self._failed_configs
            if is_new or may_run_again:
                return trial
        return None

    def _proposals(self) -> Iterable[Point]:
        if not self.trials:
            return [self.scenario.space.locate(self.scenario.start)]
        if self.schedule.is_start(len(self.trials)):
            return [self.scenario.other_starts[len(self.trials) - 1]]
        return self.sampler.proposals(self.trials)

    def _activate(self, trial: Trial, config: RunConfig) -> None:
        taken = self._steps_by_config[_config_key(config)]
        steps = self.schedule.steps_of(trial.number, taken)
        taken.update(steps)

        best_score = None
        if self.study.racing and not self.schedule.is_start(trial.number):
            best_score = self.sampler.best_score(self.trials[: trial.number])
        steps_left = [step for step in steps if step not in trial.scores]
        self._active.append(_ActiveTrial(trial, config, best_score, steps_left))

    def _start_runs(self, active: _ActiveTrial, most_at_once: int) -> Iterator[RunRecord]:
        """Start the trial's next runs, and yield those that the journal has already."""
        trial = active.trial
        while active.steps_to_start and len(active.steps_running) < most_at_once:
            if active.steps_running and self._must_stop(trial):
                return
            step = active.steps_to_start.pop(0)
            case, seed = self.schedule[step]
            config = self.scorer.capped(active.config, case.instance.name, active.best_score)
            job = case.job(config, seed, trial.label)
            record_id = run_id(job.key, seed)
            active.steps_running[record_id] = step
            trial.runs.append(record_id)

            record = self.coordinator.journal.finished(record_id)
            if record:
                yield record
            else:
                self.coordinator.submit(Task(record_id, job, parent=trial_id(self.name, trial)))

    def _pass_to_its_trial(self, record: RunRecord) -> None:
        """A run whose trial has stopped meanwhile stays in the journal, but is not scored."""
        for active in self._active:
            if record["id"] in active.steps_running:
                self._take(active, record)
                return

    def _take(self, active: _ActiveTrial, record: RunRecord) -> None:
        """Score a run that has ended, and decide whether its trial goes on."""
        trial = active.trial
        step = active.steps_running.pop(record["id"])
        if record["error"]:
            self._stop(active, "failed")
            return

        active.results[step] = result_of(record)
        is_complete = not active.steps_to_start and not active.steps_running
        if trial.number == 0:
            if not is_complete:  # its scores wait for the scales, which need all of its runs
                return
            self.scorer.set_scales((self._instance_of(step), result) for step, result in active.results.items())
        self._score_new_results(active)

        if is_complete:
            self._stop(active, "complete")
        elif self._may_be_pruned(trial) and should_prune(trial, self.trials):
            self._stop(active, "pruned")
        elif self._must_stop(trial) and not active.steps_running:
            self._stop(active, "unfinished")

    def _score_new_results(self, active: _ActiveTrial) -> None:
        scores = active.trial.scores
        for step in sorted(active.results.keys() - scores.keys()):
            scores[step] = self.scorer.score(active.results[step], self._instance_of(step))

    def _instance_of(self, step: int) -> str:
        return self.schedule[step].case.instance.name

    def _may_be_pruned(self, trial: Trial) -> bool:
        return self.study.racing and not self.schedule.is_start(trial.number) and not self.schedule.has_short_trials

    def _must_stop(self, trial: Trial) -> bool:
        """A study goes past its budget for its starts, and until it has one complete trial to choose."""
        if self.schedule.is_start(trial.number):
            return False
        return self._budget.is_spent(self.runs) and leader(self.trials) is not None

    def _stop(self, active: _ActiveTrial, state: TrialState) -> None:
        active.trial.state = state
        if state == "failed":
            self._failed_configs.add(_config_key(active.config))
        self._active.remove(active)
        self.write(active.trial)


def _config_key(config: RunConfig) -> str:
    """Equal for two points that come to the same configuration."""
    return fingerprint(config.identity())
