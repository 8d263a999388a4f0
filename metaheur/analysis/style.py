"""One look for every figure."""

import io
import math
import warnings
from collections.abc import Callable
from typing import Any, Literal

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
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9",
    "#000000", "#882255", "#999933", "#332288", "#44AA99", "#888888",
)  # fmt: skip
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))

_LARGEST_LINEAR_GAP = 20  # percent

# A long name is cut down to its head, an ellipsis and its tail.
_NAME_HEAD = 14
_NAME_TAIL = 19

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
    """Return the file of the figure that `draw` makes, or None if it draws nothing.

    It never touches pyplot or the caller's settings.
    """
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((9, 5), layout="constrained")
        draw(figure)
        if not figure.axes:
            return None

        for axes in figure.axes:
            for axis in (axes.xaxis, axes.yaxis):
                if axis.get_scale() == "log":
                    _label_plainly(axis)

        file = io.BytesIO()
        metadata = {"Date": None} if kind == "svg" else None  # without a date, the same figure gives the same file
        figure.savefig(file, format=kind, metadata=metadata)
        return file.getvalue()


def _label_plainly(axis: Axis) -> None:
    """The usual labels of a log axis are mathematics, which is switched off."""
    low, high = sorted(axis.get_view_interval())
    ticks_in_decade = (1, 2, 5) if high < 30 * low else (1,)
    axis.set_major_formatter(FuncFormatter(_log_label))
    axis.set_major_locator(LogLocator(subs=ticks_in_decade))
    axis.set_minor_formatter(NullFormatter())


def _log_label(value: float, _position: int | None) -> str:
    if value < 1000:
        return f"{value:g}"
    return EngFormatter(sep="")(value)


def panels(figure: Figure, count: int, columns: int, height: float) -> list[Axes]:
    """Divide the figure into `count` small plots, each `height` inches high, with at most `columns` side by side."""
    columns = max(1, min(columns, count))
    rows = math.ceil(count / columns)
    width = min(11, 5.5 * columns)
    figure.set_size_inches(width, height * max(1, rows))
    return [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def scale_gaps(axes: Axes, which: Literal["x", "y"], gaps: Floats) -> None:
    """Scale an axis of gaps. It is linear unless large gaps would squeeze the small ones: then logarithmic above 1%."""
    shown = np.append(gaps[np.isfinite(gaps)], (0.0, 0.1))
    lowest = shown.min()
    highest = shown.max()
    set_limits = getattr(axes, f"set_{which}lim")

    if highest > _LARGEST_LINEAR_GAP:
        set_scale = getattr(axes, f"set_{which}scale")
        set_scale("symlog", linthresh=1, linscale=0.6)
        axis = getattr(axes, f"{which}axis")
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        set_limits(1.2 * lowest - 0.1, 1.3 * highest)
    else:
        margin = 0.04 * (highest - lowest)
        set_limits(lowest - margin, highest + margin)


def colour(index: int) -> str:
    """Return the colour of the algorithm with this index."""
    return COLOURS[index % len(COLOURS)]


def dashes(index: int) -> Any:
    """Return the line style of the algorithm with this index, so that lines differ in more than colour."""
    return _DASHES[index % len(_DASHES)]


def short(name: str) -> str:
    """Shorten a name for a label. It is cut in the middle, since the variants of a grid differ at the end."""
    if len(name) <= _NAME_HEAD + 1 + _NAME_TAIL:
        return name
    return f"{name[:_NAME_HEAD]}…{name[-_NAME_TAIL:]}"
