"""The race: each trial runs instance after instance, until it has run all or is shown to be worse than the leader."""

import logging
import math
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from statistics import median

import numpy as np

from metaheur.common.errors import InputError
from metaheur.config.identity import fingerprint, run_id
from metaheur.config.run_config import RunConfig
from metaheur.config.study import MAX_TRIALS, USUAL_TRIALS, Scenario, Study
from metaheur.execution.coordinator import Coordinator, Task
from metaheur.storage.journal import Record
from metaheur.storage.records import group_record
from metaheur.tuning.optuna_storage import Storage
from metaheur.tuning.pruning import is_shown_worse
from metaheur.tuning.sampling import Sampler
from metaheur.tuning.scoring import score
from metaheur.tuning.trials import State, Trial, estimates, leader

_VALIDATION_SHARE = 0.2

log = logging.getLogger("metaheur")


@dataclass
class _Runner:
    """A trial under way."""

    trial: Trial
    setup: RunConfig
    steps: list[int]
    """Those still to start."""
    waiting: dict[str, int] = field(default_factory=dict)
    results: dict[int, Record] = field(default_factory=dict)


class Race:
    def __init__(self, study: Study, scenario: Scenario, sampler: Sampler, coordinator: Coordinator, name: str) -> None:
        self.study = study
        self.scenario = scenario
        self.sampler = sampler
        self.coordinator = coordinator
        self.name = name
        self.steps = [(case, seed) for seed in study.seeds for case in scenario.training]
        journal = coordinator.journal
        self.storage = Storage(study.storage, journal.folder, name, scenario.space)
        records = [journal[record_id] for record_id in journal.ids() if record_id.startswith(f"{name} trial ")]
        self.trials = [Trial(**r["trial"] | {"scores": dict(r["trial"]["scores"])}) for r in records]
        self.scales: dict[str, float] = {key: value for record in records for key, value in record["scales"].items()}
        self._began = time.monotonic() - max((record["elapsed"] for record in records), default=0)
        self._seen = {_configuration(self.setup_of(trial)) for trial in self.trials}
        self._share = 1 - _VALIDATION_SHARE * (study.finalists > 1)
        self._most_runs = max(1, math.floor(self._share * study.runs)) if study.runs else math.inf
        for trial in self.trials:
            if trial.state == "unfinished" and not self._is_overdrawn():
                trial.state = "running"
        self._runners = [self._runner(trial) for trial in self.trials if trial.state == "running"]
        self.exhausted = False
        self.once_chosen = {r["trial"]["number"] for r in records if r["tags"].get("chosen")}
        if records:
            log.info("Resuming after trial %d.", len(records) - 1)

    def setup_of(self, trial: Trial) -> RunConfig:
        return self.scenario.setup_at(trial.point) if trial.number else self.scenario.start

    def scored(self, result: Record, instance: str) -> float:
        """An instance's scale is set once: by trial 0 or, should that have no objective, by the first run with one."""
        if result["objective"] is not None:
            self.scales.setdefault(instance, result["objective"])
        return score(result, self.scales.get(instance, math.nan))

    @property
    def runs(self) -> int:
        return sum(len(trial.runs) for trial in self.trials)

    def progress(self) -> float:
        """The spent share of whichever budget is furthest along. Runs and time keep a share for the finalists."""
        study = self.study
        usual = MAX_TRIALS if study.runs or study.time or study.sampler == "grid" else USUAL_TRIALS
        return max(
            len(self.trials) / (study.trials or usual),
            self.runs / self._most_runs,
            (time.monotonic() - self._began) / (self._share * study.time) if study.time else 0,
        )

    def go(self) -> Iterator[None]:
        """Race until the budget ends, yielding now and then."""
        while True:
            slots = self.coordinator.executor.slots()
            # Trials that run side by side learn nothing from each other, so a large cluster widens them instead.
            abreast = 1 if slots == 1 or not self.trials or self.trials[0].state == "running" else min(slots + 1, 8)
            while len(self._runners) < abreast and (not self.trials or self.progress() < 1) and self._start_trial():
                pass
            self.storage.catch_up(self.trials)
            if not self._runners:
                break
            known = [record for runner in self._runners for record in self._feed(runner, math.ceil(slots / abreast))]
            for record in known or self.coordinator.collect():
                if runner := next((runner for runner in self._runners if record["id"] in runner.waiting), None):
                    self._take(runner, record)
            yield
        while self.coordinator.running:  # runs of trials that were pruned meanwhile
            self.coordinator.collect()

    def _start_trial(self) -> bool:
        if self.exhausted:
            return False
        start = self.scenario.space.locate(self.scenario.start)
        for point in self.sampler.proposals(self.trials) if self.trials else [start]:
            trial = Trial(len(self.trials), point)
            try:
                configuration = _configuration(self.setup_of(trial))
            except InputError:  # parts or values that do not go together
                continue
            if configuration not in self._seen:
                self._seen.add(configuration)
                self.trials.append(trial)
                self._runners.append(self._runner(trial))
                self.write(trial)
                return True
        self.exhausted = True
        return False

    def _runner(self, trial: Trial) -> _Runner:
        """Each trial meets the instances in an order of its own, and all of them before any second seed."""
        rng = np.random.default_rng([self.study.sampler_seed, trial.number])
        count = len(self.scenario.training)
        rounds = rng.permutation(len(self.study.seeds)).tolist()
        steps = [r * count + case for r in rounds for case in rng.permutation(count).tolist()]
        return _Runner(trial, self.setup_of(trial), [step for step in steps if step not in trial.scores])

    def _feed(self, runner: _Runner, width: int) -> Iterator[Record]:
        """Start the trial's next runs, and yield those that the journal has already."""
        while runner.steps and len(runner.waiting) < width:
            if runner.waiting and self._must_stop():
                return
            step = runner.steps.pop(0)
            case, seed = self.steps[step]
            job = case.job(runner.setup, seed, runner.trial.label)
            record_id = run_id(job.key, seed)
            runner.waiting[record_id] = step
            runner.trial.runs.append(record_id)
            if record := self.coordinator.journal.finished(record_id):
                yield record
            else:
                self.coordinator.submit(Task(record_id, job, self._id(runner.trial)))

    def _take(self, runner: _Runner, record: Record) -> None:
        trial = runner.trial
        step = runner.waiting.pop(record["id"])
        if record["error"]:
            return self._finish(runner, "failed")
        runner.results[step] = record["result"]
        done = not runner.steps and not runner.waiting
        if trial.number == 0:
            if not done:
                return None
            self._set_scales(runner.results)
        for unscored in sorted(runner.results.keys() - trial.scores.keys()):
            trial.scores[unscored] = self.scored(runner.results[unscored], self.steps[unscored][0].instance.name)
        if done:
            return self._finish(runner, "complete")
        if self._is_beaten(trial):
            return self._finish(runner, "pruned")
        if self._must_stop() and not runner.waiting:
            return self._finish(runner, "unfinished")
        return None

    def _set_scales(self, results: dict[int, Record]) -> None:
        objectives = defaultdict(list)
        for step, result in sorted(results.items()):
            case, _ = self.steps[step]
            if result["objective"] is not None:
                objectives[case.instance.name].append(result["objective"])
        self.scales |= {instance: median(own) for instance, own in objectives.items()}

    def _must_stop(self) -> bool:
        """A study goes past its budget until it has one complete trial to choose."""
        return self._is_overdrawn() and leader(self.trials) is not None

    def _is_overdrawn(self) -> bool:
        return self.runs >= self._most_runs or time.monotonic() - self._began >= (self.study.time or math.inf)

    def _is_beaten(self, trial: Trial) -> bool:
        best = leader(self.trials)
        return self.study.racing and best is not None and is_shown_worse(trial, best)

    def _finish(self, runner: _Runner, state: State) -> None:
        runner.trial.state = state
        self._runners.remove(runner)
        self.write(runner.trial)

    def _id(self, trial: Trial) -> str:
        return f"{self.name} {trial.label}"

    def write(self, trial: Trial, validation: float | None = None, chosen: bool = False) -> None:
        metrics = {}
        if trial.scores and trial.state != "failed":
            mean = estimates(self.trials)[trial.number] if trial.state == "unfinished" else trial.mean
            metrics = {"score": mean, "runs": len(trial.runs), "validation": validation}
        record = group_record(
            self._id(trial),
            "trial",
            trial.label,
            self.name,
            params=trial.point,
            metrics=metrics,
            tags={"state": trial.state, "chosen": chosen},
            status="FAILED" if trial.state == "failed" else "FINISHED",
            trial=asdict(trial) | {"scores": list(trial.scores.items())},
            scales=self.scales,
            elapsed=time.monotonic() - self._began,
        )
        self.coordinator.write(record)


def _configuration(setup: RunConfig) -> str:
    return fingerprint(setup.identity())
