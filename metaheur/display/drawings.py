"""The functions that draw a result's figures when they are asked for."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any

from metaheur.common.errors import InputError, brief

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Draw = Callable[["Figure"], None]
"""A function that draws on an empty figure."""


class Pictures(dict[str, Draw]):
    """A run's pictures, by name. They need the instance and the user's code, so a pickle or a copy has none."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Pictures, ()


class ReportFigures:
    """The figures of a report, by the names of their files."""

    def __init__(self, drawings: dict[str, Draw] | None = None) -> None:
        self.drawings = drawings or {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Data that came from Python may be unfit for a pickle, which is then better without figures than refused."""
        try:
            pickle.dumps(self.drawings)
        except Exception:
            return ReportFigures, ()
        return ReportFigures, (self.drawings,)

    def plot(self, name: str) -> Figure:
        """Draw the figure of this name."""
        from metaheur.display.figures import report_figure_of  # matplotlib is slow to import

        if not self.drawings:
            raise InputError("plot: there are no figures, since no report with any was made")
        check_name(name, self.drawings)
        return report_figure_of(self.drawings[name])


def check_name(name: object, known: Collection[str]) -> None:
    """Refuse a name that no figure has."""
    if not isinstance(name, str) or name not in known:
        raise InputError(f"plot: there is no figure {brief(name)}. Choose from: {', '.join(known)}")
