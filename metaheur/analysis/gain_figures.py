"""Figures of what a study gained: by step of the ablation, and by instance of the test."""

from statistics import fmean

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from metaheur.analysis.ablation_steps import AblationStep, changes_of, step_name
from metaheur.analysis.ablation_table import value_text
from metaheur.analysis.gain import Gain, InstanceGain, percent_text
from metaheur.analysis.style import PAGE_HEIGHT, short

_MOST_NAMED_INSTANCES = 40
_MOST_VECTOR_DOTS = 2000


def ablation(steps: list[AblationStep], gain: Gain, figure: Figure) -> None:
    """Draw a waterfall: each step's bar begins where that of the step before it ends."""
    figure.set_size_inches(9, min(PAGE_HEIGHT, 1.2 + 0.42 * (len(steps) + 1)))
    axes = figure.subplots()
    for row, step in enumerate(steps):
        begin = step["cumulative"] - step["gain"]
        axes.barh(row, step["gain"], left=begin, height=0.6, color=_colour(step["low"], step["high"]))
        axes.plot([step["cumulative"]] * 2, [row, row + 1], color="0.6", linewidth=0.6, zorder=0)
        if gain.has_interval:
            _whisker(axes, row, begin + step["low"], begin + step["high"])

    last_row = len(steps)
    axes.barh(last_row, gain.mean, height=0.6, color=_colour(gain.low, gain.high))
    if gain.has_interval:
        _whisker(axes, last_row, gain.low, gain.high)

    rows = range(last_row + 1)
    axes.set_yticks(rows, [*map(_step_label, steps), "all changes"])
    gains = [*(step["gain"] for step in steps), gain.mean]
    axes.secondary_yaxis("right").set_yticks(rows, [f"{percent_text(value)}%" for value in gains])
    axes.use_sticky_edges = False
    _finish(axes, gain, last_row)


def by_instance(instances: list[InstanceGain], gain: Gain, figure: Figure) -> None:
    """Draw the gain of every pair of runs, each instance's mean, and the whole test's mean with its interval."""
    figure.set_size_inches(9, min(PAGE_HEIGHT, 1.8 + 0.22 * len(instances)))
    axes = figure.subplots()
    ordered = sorted(instances, key=lambda instance: -fmean(instance.gains))
    gains = np.concatenate([instance.gains for instance in ordered])
    heights = np.concatenate([row + _spread(len(instance.gains)) for row, instance in enumerate(ordered)])
    means = [fmean(instance.gains) for instance in ordered]
    rows = range(len(ordered))

    axes.scatter(gains, heights, 10, "0.55", linewidths=0, label="pair", rasterized=len(gains) > _MOST_VECTOR_DOTS)
    axes.scatter(means, rows, 22, "C0", marker="D", linewidths=0, label="instance's mean")
    axes.axvline(gain.mean, color="C1", label="mean")
    if gain.has_interval:
        axes.axvspan(gain.low, gain.high, color="C1", alpha=0.2, linewidth=0, zorder=0, label="95% interval")

    if len(ordered) <= _MOST_NAMED_INSTANCES:
        axes.set_yticks(rows, [short(instance.name) for instance in ordered])
    else:
        axes.set(yticks=[], ylabel=f"{len(ordered)} instances, by gain")
    figure.legend(loc="outside upper center", ncols=4)
    _finish(axes, gain, len(ordered) - 1)


def _spread(count: int) -> np.ndarray:
    """Offsets within a row, so that equal gains do not hide each other."""
    return np.linspace(-0.3, 0.3, count + 2)[1:-1]


def _colour(low: float, high: float) -> str:
    if low > 0:
        return "C0"
    if high < 0:
        return "C1"
    return "0.7"


def _whisker(axes: Axes, row: int, low: float, high: float) -> None:
    axes.plot([low, high], [row, row], color="black", linewidth=1, marker="|", markersize=6)


def _step_label(step: AblationStep) -> str:
    changes = changes_of(step)
    if len(changes) == 2:
        return "\nand ".join(short(change.name) for change in changes)
    if len(changes) > 2:
        return f"{len(changes)} parameters together"
    (change,) = changes
    return f"{short(step_name(step))}\n{short(value_text(change.old))} → {short(value_text(change.new))}"


def _finish(axes: Axes, gain: Gain, last_row: int) -> None:
    axes.axvline(0, color="0.2", linewidth=0.8)
    axes.set(xlabel=f"gain, {gain.measure}", ylim=(last_row + 0.6, -0.6))
    axes.grid(visible=False, axis="y")
