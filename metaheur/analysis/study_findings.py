"""What a tuning study found, as its report and its verdict need it."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from metaheur.analysis.ablation_steps import AblationStep, sources_of_gain
from metaheur.analysis.gain import NO_GAIN_SHOWN, Gain, InstanceGain
from metaheur.config.dimensions import Dimension
from metaheur.config.goals import Goal


@dataclass(frozen=True)
class StudyFindings:
    """A study's trials, its choice and what that gained."""

    name: str
    dimensions: list[Dimension]
    trials: list[dict[str, Any]]
    """Each has its `number`, `state`, `point`, `runs`, `score`, `mean` and `validation`. The first is the start."""
    chosen: int | None
    """The number of the chosen trial, or None if every trial failed."""
    gain: Gain | None
    runs: int
    runs_saved: int
    """The runs that racing spared."""
    exhausted: bool
    """Whether every setting of the space was tried."""
    by_instance: list[InstanceGain] = field(default_factory=list)
    """The test on each of its instances."""
    ablation: list[AblationStep] = field(default_factory=list)
    importance: dict[str, float] = field(default_factory=dict)
    """How much each dimension matters over the whole space. It is empty unless the trials can tell."""
    goal: Goal = field(default_factory=Goal)
    has_short_trials: bool = False
    """If so, a trial's `score` is the model's estimate, and only its `mean` is data."""
    lacked_validation: bool = False
    """Whether the finalists were to run on fresh seeds, but the budget left too few runs."""

    def verdict(self) -> list[str]:
        """Say whether tuning helped, where the gain came from, and what it took."""
        if self.chosen is None:
            return ["Every trial failed, so nothing was chosen."]
        if self.gain:
            claim, figures, *limits = self.gain.sentences()
            sources = sources_of_gain(self.ablation, helped=self.gain.low > 0)
            return [claim, figures, *sources, *limits, self._effort()]
        cut_short = any(trial["state"] == "unfinished" for trial in self.trials)
        beat = "was shown to beat" if cut_short else "beat"
        unbeaten = f"No trial {beat} the starting configuration, so that is the choice."
        return [NO_GAIN_SHOWN, unbeaten, self._effort()]

    def _effort(self) -> str:
        states = Counter(trial["state"] for trial in self.trials)
        uncounted = "the test and the ablation" if self.ablation else "the test"
        choice = f"Trial {self.chosen} was chosen from {len(self.trials)}"
        sentences = [f"{choice}, in {self.runs:,} runs besides {uncounted}."]
        if states["pruned"]:
            sentences.append(f"Racing stopped {states['pruned']} early, and saved {self.runs_saved:,} runs.")
        if states["unfinished"]:
            sentences.append(
                f"Trials that the budget cut short, and a larger one would resume: {states['unfinished']}."
            )
        if self.lacked_validation:
            sentences.append("Too few runs were left to check the choice on fresh seeds, so it may be luck.")
        if states["failed"]:
            sentences.append(f"Failed trials: {states['failed']}.")
        if self.exhausted:
            sentences.append("The space has no further setting to try.")

        scores = [trial["score"] for trial in self.scored()]
        ties = scores.count(min(scores))
        if ties > 2:
            sentences.append(
                f"{ties} trials tie for the best score, so the plots say little: try harder instances or shorter runs."
            )
        return " ".join(sentences)

    def plotted_score(self, trial: dict[str, Any]) -> float:
        """Return the score that figures show. It is never the model's, whose smooth shapes would pass for data."""
        return float(trial["mean" if self.has_short_trials else "score"])

    def scored(self, *dimensions: Dimension) -> list[dict[str, Any]]:
        """Return the trials that have a score, and a value inside each of these dimensions."""
        trials = [trial for trial in self.trials if self._has_score(trial)]
        for dimension in dimensions:
            trials = [trial for trial in trials if _lies_in(trial["point"], dimension)]
        return trials

    def _has_score(self, trial: dict[str, Any]) -> bool:
        return trial["score"] is not None and not (self.has_short_trials and trial["mean"] is None)


def _lies_in(point: dict[str, Any], dimension: Dimension) -> bool:
    return dimension.name in point and dimension.holds(point[dimension.name])
