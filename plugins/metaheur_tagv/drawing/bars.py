"""The panels that have a bar for each loop."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from metaheur import Floats
from metaheur_tagv.drawing.marks import colour_of
from metaheur_tagv.model.assessment import Assessment
from metaheur_tagv.model.scoring import LEAST_CP, six_sigma_tolerance, spread
from metaheur_tagv.reporting.findings import Findings
from metaheur_tagv.reporting.numbers import number

_BAR_HEIGHT = 0.55
_MOST_LABELLED = 30  # loops
_LIMIT_IN_SIGHT = 4
"""The limit on utilisation is drawn if it is at most this many times the longest bar, which it would else dwarf."""
_OPACITY_OF_WORK = {"driving loaded": 1.0, "driving empty": 0.25, "handling": 0.6}


def draw_shares(axes: Axes, findings: Findings) -> None:
    """Draw each loop's share, over the band in which all must end."""
    figures = findings.figures
    even_share = 1 / figures.rules.loops
    _draw_band(axes, even_share, figures.rules.tolerance, "0.91", "tolerance")
    if figures.rules.six_sigma:
        _draw_band(axes, even_share, six_sigma_band(figures), "0.68", "six sigma")
    _draw_bars(axes, figures.shares)
    axes.axvline(even_share, color="0.2", linestyle="--", linewidth=1, label="even share")

    metrics = figures.metrics()
    axes.set_title(f"Cp {number(metrics['cp'])}, Cpk {number(metrics['cpk'])}")
    axes.set_xlabel("share of the flow inside loops")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.09))


def six_sigma_band(figures: Assessment) -> float:
    """Return how far from even the worst share may lie under six sigma, if all the offsets keep their proportions.

    Six sigma limits the spread of all shares. With this band, it is broken exactly when a share lies outside.
    """
    worst, sigma = spread(figures.intra)
    if worst < 1e-12:
        return figures.rules.tolerance / (3 * LEAST_CP)
    return worst * figures.rules.tolerance / six_sigma_tolerance(worst, sigma)


def _draw_band(axes: Axes, middle: float, reach: float, shade: str, name: str) -> None:
    axes.axvspan(max(0, middle - reach), middle + reach, color=shade, linewidth=0, label=f"{name}, ± {reach:.1%}")


def draw_loads(axes: Axes, findings: Findings) -> None:
    """Draw the loads that each vehicle carries."""
    _draw_bars(axes, findings.loads)
    _label_bars(axes, findings.loads, [number(loads) for loads in findings.loads])
    axes.set_title("The vehicles' loads")
    axes.set_xlabel("inside, in, out and across" if findings.plant.is_placed else "inside, in and out")


def draw_utilisation(axes: Axes, findings: Findings) -> None:
    """Draw each vehicle's utilisation, divided into its kinds of work."""
    vehicle = findings.vehicle
    assert vehicle is not None
    paths = findings.survey.paths
    times = {
        "driving loaded": np.array([path.loaded_travel for path in paths]) / vehicle.speed,
        "driving empty": np.array([path.empty_travel for path in paths]) / vehicle.speed,
        "handling": findings.loads * vehicle.handling_time,
    }
    ends = np.zeros(len(paths))
    legend: list[Artist] = []
    for work, opacity in _OPACITY_OF_WORK.items():
        _draw_bars(axes, times[work] / vehicle.time, ends, opacity)
        ends = ends + times[work] / vehicle.time
        legend.append(Patch(facecolor="0.2", alpha=opacity, label=work))

    limit = vehicle.max_utilisation if findings.balances_vehicles else 1.0
    if limit <= _LIMIT_IN_SIGHT * ends.max():
        legend.append(axes.axvline(limit, color="0.2", linestyle="--", linewidth=1, label=f"limit, {limit:.0%}"))
    _label_bars(axes, ends, [f"{share:.1%}" for share in ends])
    axes.set_title("The vehicles' utilisation")
    axes.set_xlabel("share of the working time")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(handles=legend, loc="upper center", bbox_to_anchor=(0.5, -0.09), ncols=2, columnspacing=1)


def _draw_bars(axes: Axes, lengths: Floats, starts: Floats | None = None, opacity: float = 1.0) -> None:
    loops = len(lengths)
    colours = [colour_of(loop) for loop in range(loops)]
    axes.barh(np.arange(loops) + 1, lengths, _BAR_HEIGHT, starts, color=colours, alpha=opacity, linewidth=0)
    axes.set_ylim(loops + 0.6, 0.4)  # with loop 1 at the top
    axes.set_ylabel("loop")
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.yaxis.set_major_locator(MaxNLocator(15, integer=True, min_n_ticks=1))


def _label_bars(axes: Axes, ends: Floats, labels: list[str]) -> None:
    if len(ends) > _MOST_LABELLED:
        return
    axes.margins(x=0.28)
    axes.set_xlim(left=0)
    for loop, (end, label) in enumerate(zip(ends, labels, strict=True), 1):
        axes.annotate(label, (end, loop), (3, 0), textcoords="offset points", va="center", size=8)
