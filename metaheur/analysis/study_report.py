"""The report of a study."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.interpolate import RBFInterpolator
from scipy.stats import rankdata

from metaheur.analysis.gain import Gain
from metaheur.analysis.report import Report
from metaheur.analysis.style import panels
from metaheur.analysis.tables import Table
from metaheur.config.dimensions import Dimension, Range

_SYMBOLS = {"alpha": "α", "beta": "β", "rho": "ρ"}
_SCORE = "score (lower is better)"


@dataclass(frozen=True)
class StudyFindings:
    name: str
    dimensions: list[Dimension]
    trials: list[dict[str, Any]]
    chosen: int | None
    gain: Gain | None
    runs: int
    runs_saved: int
    exhausted: bool
    importance: dict[str, float]

    def verdict(self) -> list[str]:
        if self.chosen is None:
            return ["Every trial failed, so nothing was chosen."]
        if self.gain:
            return [*self.gain.sentences(), self._effort()]
        cut_short = any(trial["state"] == "unfinished" for trial in self.trials)
        beat = "was shown to beat" if cut_short else "beat"
        unbeaten = f"No trial {beat} the starting configuration, so that is the choice."
        return ["Tuning did not help.", unbeaten, self._effort()]

    def _effort(self) -> str:
        states = [trial["state"] for trial in self.trials]
        sentences = [f"Trial {self.chosen} was chosen from {len(states)}, in {self.runs:,} runs besides the test."]
        if "pruned" in states:
            sentences.append(f"Racing stopped {states.count('pruned')} early, and saved {self.runs_saved:,} runs.")
        if "unfinished" in states:
            sentences.append(f"The budget cut {states.count('unfinished')} short, which a larger one would resume.")
        if "failed" in states:
            sentences.append(f"Failed trials: {states.count('failed')}.")
        if self.exhausted:
            sentences.append("The space has no further setting to try.")
        scores = [trial["score"] for trial in self.scored()]
        ties = scores.count(min(scores))
        if ties > 2:
            sentences.append(
                f"{ties} trials tie for the best score, so the plots say little: try harder instances or shorter runs."
            )
        return " ".join(sentences)

    def scored(self, *dimensions: Dimension) -> list[dict[str, Any]]:
        """The trials that have a score, and a value inside each of these dimensions."""
        trials = (trial for trial in self.trials if trial["score"] is not None)
        return [t for t in trials if all(d.name in t["point"] and d.holds(t["point"][d.name]) for d in dimensions)]


def study_report(findings: StudyFindings, config: str, versions: Mapping[str, str]) -> Report:
    report, names = Report(f"Study {findings.name}", findings.verdict()), [d.name for d in findings.dimensions]
    if findings.chosen is not None:
        start, best = findings.trials[0]["point"], findings.trials[findings.chosen]["point"]
        report.section("The choice", "best.yaml holds it, for --algorithm.")
        rows = [(name, start.get(name), best.get(name)) for name in names if name in start or name in best]
        report.table(Table("choice", ("parameter", "start", "chosen"), rows))
        report.section(
            "Search",
            "A score is the mean relative distance from the start's objective on each instance: -0.02 is about 2% "
            "better. An infeasible run scores 2 to 3. The score of a trial that racing pruned, or that the budget "
            "left unfinished, is estimated from the runs that it had.",
        )
        report.figure("history", "Every trial, and the best complete one so far.", partial(_history, findings))
        report.figure(
            "importance", "Which parameters set the best trials apart (PED-ANOVA).", partial(_importance, findings)
        )
        report.figure("slices", "The score against each parameter.", partial(_slices, findings))
        report.figure("contours", "The trials' ranks, smoothed over pairs of parameters.", partial(_contours, findings))
    report.section("Trials", "The finalists have a second score, on fresh seeds, which made the choice.")
    columns = ("number", "state", "runs", "score", "validation")
    rows_of_trials = [
        [t[column] for column in columns] + [t["point"].get(name) for name in names] for t in findings.trials
    ]
    if findings.chosen is not None:
        rows_of_trials[findings.chosen][1] += ", chosen"
    report.table(Table("trials", (*columns, *names), rows_of_trials))
    report.how_to_repeat(config, versions)
    return report


def _title(dimension: Dimension) -> str:
    symbol = _SYMBOLS.get(dimension.key.rpartition(".")[2])
    return f"{symbol} ({dimension.name})" if symbol else dimension.name


def _is_log(dimension: Dimension) -> bool:
    return isinstance(dimension.values, Range) and dimension.values.log


def _is_numeric(dimension: Dimension) -> bool:
    return all(isinstance(value, int | float) and not isinstance(value, bool) for value in dimension.extremes())


def _scatter(axes: Axes, findings: StudyFindings, trials: list[dict[str, Any]], x: list[Any]) -> None:
    """Outliers are drawn as triangles at the top, so that they do not flatten the rest."""
    low, middle, highest = np.percentile([trial["score"] for trial in findings.scored()], (0, 60, 100))
    top = min(highest, middle + 3 * (middle - low)) if middle - low > 1e-3 * (highest - low) else highest
    groups = {
        "pruned": (
            {"marker": "o", "s": 16, "facecolors": "none", "edgecolors": "0.5"},
            lambda t: t["state"] == "pruned" and t["score"] <= top,
        ),
        "unfinished": (
            {"marker": "o", "s": 22, "facecolors": "none", "edgecolors": "C0"},
            lambda t: t["state"] == "unfinished" and t["score"] <= top,
        ),
        "complete": ({"s": 22, "color": "C0"}, lambda t: t["state"] == "complete" and t["score"] <= top),
        "off the scale": ({"marker": "^", "s": 18, "color": "0.5"}, lambda t: t["score"] > top),
        "start": ({"marker": "s", "s": 60, "facecolors": "none", "edgecolors": "black"}, lambda t: t["number"] == 0),
        "chosen": ({"marker": "*", "s": 150, "color": "C1"}, lambda t: t["number"] == findings.chosen),
    }
    for label, (look, belongs) in groups.items():
        if points := [(at, min(top, trial["score"])) for at, trial in zip(x, trials, strict=True) if belongs(trial)]:
            axes.scatter(*zip(*points, strict=True), label=label, **look)  # type: ignore[arg-type]
    margin = 0.06 * (top - low) or 0.01
    axes.set_ylim(low - margin, top + margin)


def _history(findings: StudyFindings, figure: Figure) -> None:
    figure.set_size_inches(9, 3.6)
    axes, trials = figure.subplots(), findings.scored()
    complete = [trial for trial in trials if trial["state"] == "complete"]
    if complete:
        best = np.minimum.accumulate([trial["score"] for trial in complete])
        axes.step(
            [t["number"] for t in complete] + [len(findings.trials) - 1], [*best, best[-1]], where="post", zorder=0
        )
    _scatter(axes, findings, trials, [trial["number"] for trial in trials])
    axes.set(xlabel="trial", ylabel=_SCORE)
    axes.locator_params("x", integer=True)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _importance(findings: StudyFindings, figure: Figure) -> None:
    if findings.importance:
        figure.set_size_inches(7, 1 + 0.3 * len(findings.importance))
        axes, titles = figure.subplots(), {dimension.name: _title(dimension) for dimension in findings.dimensions}
        axes.bar_label(
            axes.barh([titles[name] for name in findings.importance], list(findings.importance.values())), fmt=" %.2f"
        )
        axes.invert_yaxis()
        axes.set(xlabel="importance")


def _slices(findings: StudyFindings, figure: Figure) -> None:
    for axes, dimension in zip(panels(figure, len(findings.dimensions), 3, 2.8), findings.dimensions, strict=True):
        trials = findings.scored(dimension)
        x = [trial["point"][dimension.name] for trial in trials]
        if not _is_numeric(dimension):
            choices = dimension.extremes()
            x = [choices.index(value) for value in x]
            axes.set_xticks(range(len(choices)), [str(c)[-20:] for c in choices], rotation=20, ha="right")
            axes.set_xlim(-0.5, len(choices) - 0.5)
        _scatter(axes, findings, trials, x)
        axes.set(xlabel=_title(dimension), ylabel=_SCORE)
        if _is_log(dimension) and trials:
            axes.set_xscale("log")


def _contours(findings: StudyFindings, figure: Figure) -> None:
    """Of α, β and ρ where they are tuned, and otherwise of the most important parameters."""
    varied = [
        d for d in findings.dimensions if _is_numeric(d) and len({t["point"][d.name] for t in findings.scored(d)}) > 1
    ]
    varied.sort(key=lambda d: (_title(d) == d.name, -findings.importance.get(d.name, 0) * (_title(d) == d.name)))
    pairs = [pair for pair in combinations(varied, 2) if len(findings.scored(*pair)) >= 4][:3]
    for axes, pair in zip(panels(figure, len(pairs), 3, 3.2), pairs, strict=True):
        trials = findings.scored(*pair)
        points = np.array([[trial["point"][d.name] for d in pair] for trial in trials], float)
        ranks = 100 * (rankdata([trial["score"] for trial in trials]) - 1) / (len(trials) - 1)
        ticks = [(np.geomspace if _is_log(d) else np.linspace)(min(d.extremes()), max(d.extremes()), 40) for d in pair]
        even, mesh = np.linspace(0, 1, 40), np.mgrid[0:1:40j, 0:1:40j].reshape(2, -1).T
        units = np.stack([np.interp(points[:, axis], ticks[axis], even) for axis in range(2)], axis=1)
        surface = RBFInterpolator(units, ranks, kernel="linear", smoothing=0.3)(mesh).reshape(40, 40).T
        filled = axes.contourf(ticks[0], ticks[1], surface.clip(0, 100), np.linspace(0, 100, 11), cmap="cividis_r")
        axes.scatter(points[:, 0], points[:, 1], 9, "white", edgecolors="0.2", linewidths=0.4, clip_on=False)
        for trial, point in zip(trials, points, strict=True):
            if trial["number"] == findings.chosen:
                axes.plot(*point, "*", color="C1", markersize=14, markeredgecolor="white", clip_on=False)
        scales = ["log" if _is_log(dimension) else "linear" for dimension in pair]
        axes.set(xlabel=_title(pair[0]), ylabel=_title(pair[1]), xscale=scales[0], yscale=scales[1])
    if pairs:
        figure.colorbar(filled, ax=figure.axes, label="rank, % (lower is better)")
