"""One look for every figure, and figures that show themselves in a notebook."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.rcsetup import cycler
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, NullLocator

# Okabe and Ito's colours, then some of Paul Tol's. Both sets are made for colour-blind readers.
COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9",
    "#000000", "#882255", "#999933", "#332288", "#44AA99", "#888888",
)  # fmt: skip

WIDTH = 6.0
"""The width of a report's figures, in inches. At the width of an article's text, their type is 7 to 8 pt."""

_SCREEN_DPI = 100

STYLE: Any = {
    "text.parse_math": False,  # a name with $ in it stays text
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "font.size": 9,
    "legend.frameon": False,
    "savefig.dpi": 130,
    "svg.hashsalt": "metaheur",
}
REPORT_STYLE: Any = STYLE | {
    # Both fonts come with matplotlib. The first matches a paper's text, and is embedded four times as fast.
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 10,
    "text.hinting": "no_hinting",  # the layout then measures text as the SVG and the PDF set it
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "pdf.fonttype": 42,  # TrueType, since publishers refuse Type 3
    "pdf.use14corefonts": False,
}


class StyledFigure(Figure):
    """A figure that keeps its style whenever it is drawn. Pyplot does not know it, so a notebook shows it just once."""

    style: Any = STYLE

    def draw(self, renderer: Any) -> None:
        with _styled(self.style):
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        return png_of(self)


@contextmanager
def _styled(style: Any) -> Iterator[None]:
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@contextmanager
def drawn(draw: Callable[[Figure], None], style: Any) -> Iterator[Figure]:
    """The figure that `draw` makes, while the style is in force. It never touches pyplot or the caller's settings."""
    with _styled(style):
        figure = StyledFigure((9, 5), dpi=_SCREEN_DPI, layout="constrained")
        figure.style = style
        draw(figure)
        for axes in figure.axes:
            for axis in (axes.xaxis, axes.yaxis):
                if axis.get_scale() == "log":
                    _label_plainly(axis)
        yield figure


def figure_of(draw: Callable[[Figure], None]) -> Figure:
    """Return the figure that `draw` makes."""
    with drawn(draw, STYLE) as figure:
        return figure


def report_figure_of(draw: Callable[[Figure], None]) -> Figure:
    """Return the figure that `draw` makes, as a report shows it."""
    with drawn(draw, REPORT_STYLE) as figure:
        figure.set_figwidth(WIDTH)
        figure.set_dpi(STYLE["savefig.dpi"])
        return figure


def png_of(figure: Figure) -> bytes:
    """Return a figure as a PNG file."""
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi="figure")
    return file.getvalue()


def show_png(content: bytes, axes: Axes) -> None:
    """Fill a panel with a finished picture."""
    axes.imshow(imread(io.BytesIO(content)))
    axes.set_axis_off()


def draw_png(content: bytes, figure: Figure) -> None:
    """Fill a figure with a finished picture."""
    axes = figure.add_subplot()
    show_png(content, axes)
    figure.set_size_inches(WIDTH, WIDTH * axes.get_data_ratio())


def _label_plainly(axis: Axis) -> None:
    """The usual labels of a log axis are mathematics, which is switched off."""
    low, high = sorted(axis.get_view_interval())
    ticks_in_decade = (1, 2, 5) if high < 30 * low else (1,)
    axis.set_major_formatter(FuncFormatter(_log_label))
    axis.set_major_locator(LogLocator(subs=ticks_in_decade))
    axis.set_minor_locator(NullLocator())  # minor ticks would take most of the time to draw


def _log_label(value: float, _position: int | None) -> str:
    if value < 1000:
        return f"{value:g}"
    return EngFormatter(sep="")(value)
