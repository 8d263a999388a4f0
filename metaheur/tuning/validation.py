"""After the race: the finalists run on fresh seeds, which choose the winner."""

from itertools import islice
from statistics import fmean

from metaheur.config.identity import fingerprint
from metaheur.tuning.fresh_runs import FreshRuns
from metaheur.tuning.pruning import is_shown_worse
from metaheur.tuning.racing import Race
from metaheur.tuning.trials import Trial, leader

_LEAST_VALIDATION_RUNS = 6
_FEWEST_RUNS_OF_A_FINALIST = 2
"""Where a budget of runs leaves less than this for each, there are fewer finalists."""
_MAX_VALIDATION_FACTOR = 4
"""A budget of runs gives a finalist at most this many times its usual number."""


class Validation:
    """The runs that choose among the finalists of a race."""

    def __init__(self, race: Race, fresh_runs: FreshRuns) -> None:
        self.race = race
        self.fresh_runs = fresh_runs
        self.study = race.study
        self.scores: dict[int, float] = {}
        """Each finalist's mean score on fresh seeds, by the trial's number."""
        self.runs = 0
        """The number of runs of all finalists."""
        self.lacked_runs = False
        """Whether the budget left too few runs for two finalists."""

    def choose(self) -> Trial | None:
        """The best trial, or None if all failed.

        The leading trials owe part of their lead to luck, so only fresh seeds decide between them.
        """
        ranked = _distinct(self.race.sampler.ranked(self.race.trials))
        finalists = ranked[: self.study.finalists]
        if len(finalists) < 2:
            return self._best_of_race(ranked)
        if self.study.runs:
            finalists = finalists[: max(0, self.study.runs - self.race.runs) // _FEWEST_RUNS_OF_A_FINALIST]
        if len(finalists) < 2:
            self.lacked_runs = True
            return self._best_of_race(ranked)

        runs_each = self._runs_per_finalist(len(finalists))
        fresh_steps = self.fresh_runs.steps(self.race.scenario.training, "validation")
        steps = list(islice(fresh_steps, runs_each))
        by_label = {f"{trial.label} (validation)": trial for trial in finalists}
        configs = {label: self.race.config_of(trial) for label, trial in by_label.items()}
        records = self.fresh_runs.perform("validation", configs, steps)
        for label, trial in by_label.items():
            self.scores[trial.number] = fmean(self.fresh_runs.score_of(record) for record in records[label])
        self.runs = runs_each * len(finalists)
        return min(finalists, key=lambda trial: self.scores[trial.number])

    def _runs_per_finalist(self, finalist_count: int) -> int:
        usual = max(self.race.schedule.whole, _LEAST_VALIDATION_RUNS)
        if not self.study.runs:
            return usual
        runs_left = self.study.runs - self.race.runs
        return min(runs_left // finalist_count, _MAX_VALIDATION_FACTOR * usual)

    def _best_of_race(self, ranked: list[Trial]) -> Trial | None:
        """With no fresh seeds to check it, an unfinished trial wins only if its runs show the leader to be worse."""
        best = leader(self.race.trials)
        for trial in ranked:
            if best is None or trial is best or self.race.schedule.has_short_trials:
                return trial
            if trial.state == "unfinished" and is_shown_worse(best, trial):
                return trial
        return best


def _distinct(trials: list[Trial]) -> list[Trial]:
    """The first trial of each point. Short trials may come back to one."""
    first_of_point: dict[str, Trial] = {}
    for trial in trials:
        first_of_point.setdefault(fingerprint(trial.point), trial)
    return list(first_of_point.values())
