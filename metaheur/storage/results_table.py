"""An experiment's results as a table: results.csv, or a DataFrame."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from metaheur.common.errors import InputError, suggestion
from metaheur.config.base import check_name
from metaheur.core.curves import CurvePoint
from metaheur.core.run import TracePoint
from metaheur.io.csv_writing import csv_text
from metaheur.storage.journal import JOURNAL_FILE, Journal
from metaheur.storage.outputs import Outputs
from metaheur.storage.record_types import Cell, RunRecord
from metaheur.storage.records import cause_of

if TYPE_CHECKING:
    from pandas import DataFrame

RESULTS_FILE = "results.csv"
COLUMNS = (
    "algorithm",
    "instance",
    "seed",
    "objective",
    "feasible",
    "seconds",
    "iterations",
    "evaluations",
    "stopped",
    "maximize",
    "budget",
    "error",
)
_DETAIL_COLUMNS = ("solution", "metrics", "curves", "files")
_RESULT_OF_FAILURE = {"feasible": False, "stopped": "failed"}


def open_journal(name: str, workspace: Path) -> Journal:
    """The journal of the experiment or study of this name. Raises InputError if the workspace has none."""
    journal = Journal(workspace / check_name(name))
    if "plan" in journal:
        return journal

    message = f"{workspace}: has no experiment {name!r}."
    known = [path.parent.name for path in workspace.glob(f"*/{JOURNAL_FILE}")]
    if known:
        message += f" {suggestion(name, known)}"
    raise InputError(message)


def planned_runs(journal: Journal, cells: list[Cell] | None = None) -> Iterator[RunRecord]:
    """The runs of the latest plan that have ended, under that plan's labels. Runs of earlier settings stay out."""
    if cells is None:
        cells = journal.plan()["cells"]
    for cell in cells:
        for record_id in cell["runs"]:
            if record_id not in journal:
                continue
            record = journal.run(record_id)
            record["algorithm"] = cell["algorithm"]
            if "instance" in cell:
                record["instance"] = cell["instance"]
            yield record


def as_frame(
    journal: Journal, cells: list[Cell] | None = None, details: bool = True, trace_every: int = 1
) -> "DataFrame":
    """The planned runs as a DataFrame, one a row.

    A huge experiment fits in memory without `details`, such as solutions and curves, and with the trace of only one
    run in `trace_every`.
    """
    import pandas as pd

    rows = []
    for index, record in enumerate(planned_runs(journal, cells)):
        row = _as_row(record)
        row["id"] = record["id"]
        row["trace"] = None
        if index % trace_every == 0:
            row["trace"] = _trace_of(record)
        if details:
            row.update(_details_of(record, journal.folder))
        rows.append(row)

    columns = [*COLUMNS, "id", "trace"]
    if details:
        columns.extend(_DETAIL_COLUMNS)
    frame = pd.DataFrame(rows, columns=columns)
    return frame.astype({"objective": float, "seconds": float, "feasible": bool})


def results_text(journal: Journal) -> str:
    """The content of results.csv."""
    rows = (_as_row(record).values() for record in planned_runs(journal))
    return csv_text([COLUMNS]) + csv_text(rows)


def save_results(journal: Journal, outputs: Outputs) -> Path:
    """Write results.csv, and return where it went."""
    return outputs.write(RESULTS_FILE, results_text(journal))


def _as_row(record: RunRecord) -> dict[str, Any]:
    """The run's value for each of the columns, in their order."""
    result = record["result"] or _RESULT_OF_FAILURE
    row: dict[str, Any] = {column: result.get(column) for column in COLUMNS}
    row["algorithm"] = record["algorithm"]
    row["instance"] = record["instance"]
    row["seed"] = record["seed"]

    budget = record["config"]["budget"]
    row["budget"] = " ".join(f"{limit}={value}" for limit, value in budget.items())
    if record["error"]:
        row["error"] = cause_of(record["error"])
    return row


def _trace_of(record: RunRecord) -> list[TracePoint]:
    result = record["result"]
    if not result:
        return []
    return [TracePoint(*point) for point in result.get("trace", [])]


def stored_curves(record: RunRecord) -> dict[str, list[CurvePoint]]:
    """A run's curves, by name. NaN stands for each value that was not finite."""
    result = record["result"]
    if not result:
        return {}
    return {name: [_curve_point(*fields) for fields in points] for name, points in result.get("curves", {}).items()}


def _curve_point(iteration: int, evaluations: int, seconds: float, value: float | None) -> CurvePoint:
    return CurvePoint(iteration, evaluations, seconds, math.nan if value is None else value)


def _details_of(record: RunRecord, folder: Path) -> dict[str, Any]:
    result = record["result"] or _RESULT_OF_FAILURE
    paths = [folder.absolute() / name for name in record["files"]]
    return {
        "solution": result.get("solution"),
        "metrics": result.get("metrics"),
        "curves": stored_curves(record),
        "files": {path.name: path for path in paths},
    }
