"""One look for every figure."""

import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, NullFormatter

from metaheur.common.arrays import Floats

# Okabe and Ito's colours, then some of Paul Tol's. Both sets are made for colour-blind readers.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"),
    *("#000000", "#882255", "#999933", "#332288", "#44AA99", "#888888"),
)

_STYLE: Any = {
    "text.parse_math": False,  # a name with $ in it stays text
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "font.size": 9,
    "legend.frameon": False,
    "savefig.dpi": 130,
    "svg.hashsalt": "metaheur",
}


def rendered(draw: Callable[[Figure], None], kind: str = "png") -> bytes | None:
    """The file of a figure, or None if `draw` leaves it empty. It never touches pyplot or the caller's settings."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        draw(figure := Figure((9, 5), layout="constrained"))
        if not figure.axes:
            return None
        for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis) if axis.get_scale() == "log"):
            _label_plainly(axis)
        figure.savefig(file := io.BytesIO(), format=kind, metadata={"Date": None} if kind == "svg" else None)
        return file.getvalue()


def _label_plainly(axis: Axis) -> None:
    """The usual labels of a log axis are mathematics, which is switched off."""
    low, high = sorted(axis.get_view_interval())
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:g}" if value < 1000 else EngFormatter(sep="")(value))
    )
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 30 * low else (1,)))
    axis.set_minor_formatter(NullFormatter())


def panels(figure: Figure, count: int, columns: int, height: float) -> list[Axes]:
    """Size the figure for `count` small plots, each `height` inches high."""
    columns = max(1, min(columns, count))
    rows = -(-count // columns)
    figure.set_size_inches(min(11, 5.5 * columns), height * max(1, rows))
    return [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def scale_gaps(axes: Axes, which: str, gaps: Floats) -> None:
    """Linear, unless a few large gaps would squeeze the small ones: then logarithmic above 1%."""
    finite = np.append(gaps[np.isfinite(gaps)], (0.0, 0.1))
    wide, margin = finite.max() > 20, 0.04 * np.ptp(finite)
    if wide:
        getattr(axes, f"set_{which}scale")("symlog", linthresh=1, linscale=0.6)
        getattr(axes, f"{which}axis").set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    limits = (1.2 * finite.min() - 0.1, 1.3 * finite.max()) if wide else (finite.min() - margin, finite.max() + margin)
    getattr(axes, f"set_{which}lim")(limits)


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def dashes(number: int) -> Any:
    """So that lines differ in more than colour."""
    return ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))[number % 5]


def short(name: str) -> str:
    """Cut in the middle, since the variants of a grid differ at the end."""
    return name if len(name) <= 34 else f"{name[:14]}…{name[-19:]}"
