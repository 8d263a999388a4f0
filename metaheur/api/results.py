"""`metaheur.results`: an experiment's runs as a DataFrame."""

from pathlib import Path
from typing import TYPE_CHECKING

from metaheur.storage.workspace import find_workspace

if TYPE_CHECKING:
    from pandas import DataFrame
from metaheur.storage.results_table import as_frame, open_journal, planned_runs


def results(name: str, *, workspace: str | Path | None = None) -> "DataFrame":
    """The runs of an experiment's or a study's latest plan, one a row, with `solution`, `metrics` and `trace`."""
    return as_frame(planned_runs(open_journal(name, find_workspace(workspace))))
