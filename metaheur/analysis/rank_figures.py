"""Figures of final results."""

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from metaheur.analysis.runs import Runs
from metaheur.analysis.statistics import Tests
from metaheur.analysis.style import colour, panels, scale_gaps, short

MOST_BOX_PANELS = 12


def critical_difference(runs: Runs, tests: Tests, figure: Figure) -> None:
    """Demšar's diagram, with bars from the pairwise tests in place of one critical distance."""
    names, ranks, count = list(tests.mean_ranks), list(tests.mean_ranks.values()), len(runs.algorithms)
    if len(names) < 2 or len(runs.instances) < 2:
        return
    groups = _indistinguishable(names, tests)
    first_label = 1.2 + 0.45 * len(groups)
    depth = first_label + (count + 1) // 2
    figure.set_size_inches(9, 0.7 + 0.27 * depth)
    axes, margin = figure.subplots(), 0.06 * (count - 1)
    for place, (name, rank) in enumerate(zip(names, ranks, strict=True)):
        on_left = place < count / 2
        end, row = (1 - margin, place) if on_left else (count + margin, count - 1 - place)
        axes.plot(
            [rank, rank, end],
            [0, first_label + row, first_label + row],
            color=colour(runs.algorithms.index(name)),
            clip_on=False,
        )
        axes.text(
            end, first_label + row, f"  {short(name)} ({rank:.2f})  ", ha="right" if on_left else "left", va="center"
        )
    for row, (first, last) in enumerate(groups):
        ends = [ranks[first] - margin / 6, ranks[last] + margin / 6]
        axes.plot(ends, [0.6 + 0.45 * row] * 2, color="black", linewidth=3.5, clip_on=False)
    axes.set(xlim=(1, count), ylim=(depth - 0.5, 0), yticks=[], xlabel="mean rank (1 is best)")
    axes.locator_params("x", integer=True, nbins=12)
    axes.xaxis.set_ticks_position("top")
    axes.xaxis.set_label_position("top")
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)


def _indistinguishable(names: list[str], tests: Tests) -> list[tuple[int, int]]:
    """The longest stretches of the ranking in which no two differ significantly."""
    differing = [sorted(map(names.index, (pair.a, pair.b))) for pair in tests.pairs if pair.winner]
    groups: list[tuple[int, int]] = []
    for first in range(len(names)):
        last = min((high for low, high in differing if low >= first), default=len(names)) - 1
        if last > first and (not groups or last > groups[-1][1]):
            groups.append((first, last))
    return groups


def boxes(runs: Runs, by_instance: bool, figure: Figure) -> None:
    groups = {name: runs.frame[runs.frame.instance == name] for name in runs.instances[:MOST_BOX_PANELS]}
    groups = groups if by_instance else {"": runs.frame}
    plots = panels(figure, len(groups), 3, 0.9 + 0.24 * len(runs.algorithms))
    if not by_instance:
        figure.set_figwidth(9)
    for place, (axes, (title, frame)) in enumerate(zip(plots, groups.items(), strict=True)):
        for row, name in enumerate(runs.algorithms):
            gaps = frame.gap[frame.algorithm == name].to_numpy()
            look = {"facecolor": colour(row), "alpha": 0.55}
            axes.boxplot(
                gaps[np.isfinite(gaps)],
                positions=[row],
                orientation="horizontal",
                widths=0.6,
                patch_artist=True,
                boxprops=look,
                medianprops={"color": "black", "linewidth": 1.5},
                flierprops={"markersize": 3},
            )
            if bad := np.isinf(gaps).sum():
                axes.annotate(
                    f"{bad}/{len(gaps)}",
                    (1.01, row),
                    xycoords=("axes fraction", "data"),
                    va="center",
                    color="C1",
                    size=8,
                )
        scale_gaps(axes, "x", frame.gap.to_numpy())
        axes.set_yticks(
            range(len(runs.algorithms)), [short(name) if place % 3 == 0 else "" for name in runs.algorithms]
        )
        axes.set(title=short(title), xlabel="gap, %", ylim=(len(runs.algorithms) - 0.4, -0.6))


def gap_map(runs: Runs, figure: Figure) -> None:
    medians = runs.frame.groupby(["instance", "algorithm"]).gap.median().unstack()
    gaps = medians.reindex(index=runs.instances[:100], columns=runs.algorithms).to_numpy()
    if min(gaps.shape) < 2 or not np.isfinite(gaps).any():
        return
    figure.set_size_inches(min(11, 4 + 0.6 * gaps.shape[1]), 1.9 + 0.2 * len(gaps))
    axes, finite = figure.subplots(), gaps[np.isfinite(gaps)]
    norm = PowerNorm(0.5, finite.min(), finite.max() + 1e-9)
    image = axes.imshow(np.ma.masked_invalid(gaps), cmap="Blues", norm=norm, aspect="auto")
    for (row, column), gap in np.ndenumerate(gaps):
        text = (
            "no runs"
            if np.isnan(gap)
            else "infeasible"
            if np.isinf(gap)
            else f"{gap:.3g}"
            if abs(gap) >= 1
            else f"{gap:.2f}"
        )
        shade = "C1" if not np.isfinite(gap) else "white" if norm(gap) > 0.6 else "black"
        axes.text(column, row, text, ha="center", va="center", size=7, color=shade)
    axes.set_xticks(
        range(gaps.shape[1]), list(map(short, runs.algorithms)), rotation=35, ha="left", rotation_mode="anchor"
    )
    axes.set_yticks(range(len(gaps)), list(map(short, runs.instances[:100])), size=8)
    axes.xaxis.set_ticks_position("top")
    figure.colorbar(image, label="median gap, %", shrink=min(1, 15 / len(gaps)), anchor=(0, 1))
