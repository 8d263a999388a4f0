"""The files, scales and labels of the figures in a report."""

import io
import math
import textwrap
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

from metaheur.common.arrays import Floats
from metaheur.display.figures import COLOURS, REPORT_STYLE, STYLE, WIDTH, drawn

_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))

PAGE_HEIGHT = 8.4
"""The height of a figure that then fills a page, in inches."""

_LARGEST_LINEAR_GAP = 20  # percent
_WIDEST_LINEAR_RATIO = 1000  # of the largest difference to the smallest
_MOST_DECADES = 40

# An axis that went past these sizes would overflow or underflow.
_LEAST_ON_AXIS = 1e-250
_MOST_ON_AXIS = 1e250

# A long name is cut down to its head, an ellipsis and its tail.
_NAME_HEAD = 14
_NAME_TAIL = 19
_LINE_CHARACTERS = 20

# Without a date, the same figure gives the same file.
_WITHOUT_DATE = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def rendered(draw: Callable[[Figure], None], kind: str = "png") -> bytes | None:
    """Return the file of the figure that `draw` makes, or None if it draws nothing."""
    with drawn(draw, STYLE) as figure:
        if not figure.axes:
            return None
        return _saved(figure, kind)


def svg_and_pdf(draw: Callable[[Figure], None]) -> tuple[bytes, bytes] | None:
    """Return the SVG and the PDF file of the figure that `draw` makes, or None if it draws nothing."""
    with drawn(draw, REPORT_STYLE) as figure:
        if not figure.axes:
            return None
        figure.set_figwidth(WIDTH)

        # Saving would lay the figure out again for each file, which takes longer than writing it.
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine(None)
        return _saved(figure, "svg"), _saved(figure, "pdf")


def _saved(figure: Figure, kind: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=kind, metadata=_WITHOUT_DATE.get(kind))
    return file.getvalue()


def panels(figure: Figure, count: int, columns: int, height: float) -> list[Axes]:
    """Divide the figure into `count` small plots, each `height` inches high, with at most `columns` side by side."""
    columns = max(1, min(columns, count))
    rows = math.ceil(count / columns)
    figure.set_size_inches(WIDTH, height * max(1, rows))
    return [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def scale_gaps(axes: Axes, which: Literal["x", "y"], gaps: Floats, unit: str, most_ticks: int = 6) -> None:
    """Scale an axis of gaps, whose unit is "%" or none. It is linear unless large gaps would squeeze the small ones."""
    shown = np.append(within_axis(gaps), 0.0)
    if unit:
        shown = np.append(shown, 0.1)
    lowest = shown.min()
    highest = shown.max()
    set_limits = getattr(axes, f"set_{which}lim")
    axis = getattr(axes, f"{which}axis")

    threshold = log_threshold(shown, unit)
    if threshold is None:
        margin = 0.04 * (highest - lowest) or 0.1
        set_limits(lowest - margin, highest + margin)
        axes.locator_params(which, nbins=most_ticks - 1)
    else:
        ticks, decades_a_tick = log_ticks(lowest, highest, threshold, most_ticks)
        set_scale = getattr(axes, f"set_{which}scale")
        set_scale("symlog", linthresh=threshold, linscale=0.8 * decades_a_tick)
        margin = 1.3**decades_a_tick
        set_limits(margin * lowest - 0.15 * threshold, margin * highest + 0.15 * threshold)
        axis.set_major_locator(FixedLocator(ticks))
        axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(gap_tick))


def within_axis(gaps: Floats) -> Floats:
    """Return the finite gaps, cut down to sizes that an axis can hold."""
    return np.clip(gaps[np.isfinite(gaps)], -_MOST_ON_AXIS, _MOST_ON_AXIS)


def log_threshold(gaps: Floats, unit: str) -> float | None:
    """Return the size above which a scale for these finite gaps is logarithmic, or None if it is linear throughout."""
    sizes = np.abs(gaps[np.abs(gaps) >= _LEAST_ON_AXIS])
    if not len(sizes):
        return None
    if unit:
        return 1.0 if sizes.max() > _LARGEST_LINEAR_GAP else None
    if sizes.max() <= _WIDEST_LINEAR_RATIO * sizes.min():
        return None
    decade = max(math.log10(sizes.min()), math.log10(sizes.max()) - _MOST_DECADES)
    return 10.0 ** math.floor(decade)


def log_ticks(lowest: float, highest: float, threshold: float, most: int) -> tuple[list[float], int]:
    """Return ticks at 0 and at powers of ten from the threshold outwards, and the decades from one to the next."""
    first = round(math.log10(threshold))
    decades = {}
    for sign, size in ((-1, -lowest), (1, highest)):
        if size >= threshold:
            decades[sign] = range(first, math.floor(math.log10(size)) + 1)

    step = max(1, math.ceil(sum(map(len, decades.values())) / (most - 1)))
    ticks = [sign * 10.0**exponent for sign, exponents in decades.items() for exponent in exponents[::step]]
    return sorted([0.0, *ticks]), step


def gap_tick(value: float, _position: int | None = None) -> str:
    """Label a gap in few characters, as in 0.25, 1000 or 1e-8."""
    if value == 0 or 1e-3 <= abs(value) < 1e4:
        return f"{value:z.4g}"
    mantissa, _, exponent = f"{value:.3e}".partition("e")
    return f"{float(mantissa):g}e{int(exponent)}"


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


def wrapped(name: str) -> str:
    """Shorten a name, and break it into lines that leave room for the plot."""
    return "\n".join(textwrap.wrap(short(name), _LINE_CHARACTERS))


def most_lines(names: list[str]) -> int:
    """Return the number of lines that the longest of these names takes once it is wrapped."""
    return 1 + max(wrapped(name).count("\n") for name in names)
