"""The floor of a placed plant, with its guide paths and transfers. A line's width shows its traffic."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from metaheur import Floats
from metaheur_tagv.drawing.marks import MOST_NAMED, colour_of, shortened
from metaheur_tagv.reporting.findings import Findings
from metaheur_tagv.reporting.numbers import number
from metaheur_tagv.vehicles.survey import Path, Transfer

_THINNEST = 0.6  # points, for a line without traffic
_WIDEST = 8.0
_MACHINES_AT_FULL_SIZE = 40
_MOST_ARROWS = 6  # on one loop
_CLEARANCE = 0.02  # of the floor's width
_MOST_PLACES_TRIED = 40
_POINTS_ON_A_LINE = 20
_MOST_NAMES_AT_A_POINT = 4
_TRANSFER_COLOUR = "0.15"


@dataclass(frozen=True)
class _Pen:
    """How lines are drawn on one floor."""

    positions: Floats
    most_traffic: float
    scale: float
    """Marks shrink on a crowded floor."""
    is_rectilinear: bool

    def width(self, traffic: float) -> float:
        return _THINNEST + self.scale * _WIDEST * traffic / self.most_traffic

    def line(self, start: Floats, end: Floats, own: Floats) -> Floats:
        """The points of a line. A right-angled one bends near its `own` machines, and then away from their centre."""
        if not self.is_rectilinear:
            return np.array([start, end])
        corners = np.array([(end[0], start[1]), (start[0], end[1])])
        is_on_own_floor = _nearest(corners, own) <= _nearest(corners, self.positions)
        from_centre = np.hypot(*(corners - own.mean(axis=0)).T).round(9)
        return np.array([start, corners[np.lexsort((from_centre, is_on_own_floor))[-1]], end])


def _nearest(points: Floats, machines: Floats) -> Floats:
    """The distance from each point to the nearest of the machines."""
    return np.linalg.norm(points[:, None] - machines, axis=2).min(axis=1)


def draw_floor(axes: Axes, findings: Findings) -> None:
    """Draw the machines where they stand, and the design that joins them."""
    positions = findings.plant.positions
    assert positions is not None
    survey = findings.survey
    traffic = [path.laps for path in survey.paths] + [sum(transfer.loads) for transfer in survey.transfers]
    pen = _Pen(
        positions=positions,
        most_traffic=max(traffic) or 1.0,
        scale=min(1.0, (_MACHINES_AT_FULL_SIZE / len(positions)) ** 0.35),
        is_rectilinear=bool(findings.vehicle and findings.vehicle.distance == "rectilinear"),
    )

    for loop, path in enumerate(survey.paths):
        if len(path.stops):
            _draw_path(axes, pen, loop, path, positions[path.stops])
    _draw_transfers(axes, pen, survey.transfers, positions)
    if len(positions) <= MOST_NAMED:
        _draw_names(axes, findings.plant.names, positions)

    _draw_legend(axes, pen, has_transfers=bool(survey.transfers))
    axes.set(xlabel="x", ylabel="y")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.07)


def _draw_path(axes: Axes, pen: _Pen, loop: int, path: Path, stops: Floats) -> None:
    colour = colour_of(loop)
    lines = [pen.line(start, end, stops) for start, end in zip(stops, np.roll(stops, -1, axis=0), strict=True)]
    widths = [pen.width(traffic) for traffic in path.traffic]
    axes.fill(*np.concatenate(lines).T, color=colour, alpha=0.1, linewidth=0)
    axes.add_collection(LineCollection(lines, colors=colour, linewidths=widths, capstyle="round", zorder=2))
    x, y = stops.T
    axes.scatter(x, y, s=(9 * pen.scale) ** 2, marker="s", c="white", edgecolors=colour, linewidths=1.2, zorder=4)
    if len(stops) > 2 or pen.is_rectilinear:  # otherwise the way there is the way back
        for index in np.argsort(-path.steps, kind="stable")[:_MOST_ARROWS]:
            _draw_arrow(axes, lines[index], colour, widths[index])

    _draw_number(axes, pen, loop, np.concatenate(lines))


def _draw_number(axes: Axes, pen: _Pen, loop: int, outline: Floats) -> None:
    """It stands at the clearest of some places in the loop or, if the loop is only a line, just under that."""
    centre = outline.mean(axis=0)
    around = outline[:: 1 + len(outline) // _MOST_PLACES_TRIED]
    places = np.vstack([centre, (centre + around + np.roll(around, 1, axis=0)) / 3])
    on_path = np.linspace(outline[:-1], outline[1:], _POINTS_ON_A_LINE).reshape(-1, 2)
    clearances = _nearest(places, on_path)
    place = tuple(places[clearances.argmax()])

    is_cramped = clearances.max() <= _CLEARANCE * pen.scale * np.ptp(pen.positions, axis=0).max()
    offset = (0, -16 * pen.scale if is_cramped else 0)
    badge = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": colour_of(loop)}
    label = axes.annotate(str(loop + 1), place, offset, textcoords="offset points", bbox=badge, zorder=6)
    label.set(ha="center", va="center", weight="bold", size=6 + 4 * pen.scale)


def _draw_arrow(axes: Axes, line: Floats, colour: str, width: float) -> None:
    """Show the direction on the longest straight piece of a line."""
    pieces = np.diff(line, axis=0)
    longest = np.hypot(*pieces.T).argmax()
    across, along = pieces[longest]
    if across or along:
        x, y = line[longest] + 0.4 * pieces[longest]
        outline = np.exp(1j * np.arctan2(along, across)) * np.array([1, -0.7 + 0.7j, -0.7 - 0.7j, 1])
        marker = np.column_stack([outline.real, outline.imag])
        axes.plot(x, y, marker=marker, markersize=6 + 2 * width, color=colour, markeredgewidth=0, zorder=3)


def _draw_transfers(axes: Axes, pen: _Pen, transfers: list[Transfer], positions: Floats) -> None:
    """A transfer runs from a station on one path to a station on the other."""
    if not transfers:
        return
    ends = positions[np.array([transfer.machines for transfer in transfers])]
    lines = [pen.line(start, end, start[None]) for start, end in ends]
    widths = [pen.width(sum(transfer.loads)) for transfer in transfers]
    axes.add_collection(LineCollection(lines, colors=_TRANSFER_COLOUR, linewidths=widths, alpha=0.75, zorder=1))
    x, y = np.concatenate(ends).T
    axes.scatter(x, y, s=(5 * pen.scale) ** 2, c=_TRANSFER_COLOUR, linewidths=0, zorder=5)


def _draw_names(axes: Axes, names: list[str], positions: Floats) -> None:
    ground = {"boxstyle": "round,pad=0.1", "facecolor": "white", "alpha": 0.8, "linewidth": 0}
    names_at = defaultdict(list)
    for name, (x, y) in zip(names, positions, strict=True):
        names_at[x, y].append(shortened(name))
    for (x, y), together in names_at.items():
        label = "\n".join(together[:_MOST_NAMES_AT_A_POINT])
        if len(together) > _MOST_NAMES_AT_A_POINT:
            label += f"\nand {len(together) - _MOST_NAMES_AT_A_POINT} more"
        axes.annotate(label, (x, y), (0, 8), textcoords="offset points", ha="center", size=7.5, bbox=ground, zorder=7)


def _draw_legend(axes: Axes, pen: _Pen, has_transfers: bool) -> None:
    round_traffic = float(f"{pen.most_traffic:.1g}")
    handles = [
        Line2D([], [], color="0.6", linewidth=pen.width(traffic), label=f"{number(traffic)} loads")
        for traffic in (0, round_traffic / 2, round_traffic)
    ]
    if has_transfers:
        handles.append(Line2D([], [], color=_TRANSFER_COLOUR, linewidth=2, marker="o", label="transfer"))
    axes.legend(handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=len(handles), borderaxespad=0)
