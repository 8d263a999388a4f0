"""An experiment's results as a table."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from metaheur.common.errors import InputError, suggestion
from metaheur.config.base import check_name
from metaheur.core.run import TracePoint
from metaheur.io.csv_writing import csv_text
from metaheur.storage.journal import JOURNAL_FILE, Journal, Record
from metaheur.storage.outputs import Outputs
from metaheur.storage.records import cause_of

if TYPE_CHECKING:
    from pandas import DataFrame

COLUMNS = (
    *("algorithm", "instance", "seed", "objective", "feasible", "seconds"),
    *("iterations", "evaluations", "stopped", "maximize", "budget", "error"),
)


def open_journal(name: str, workspace: Path) -> Journal:
    journal = Journal(workspace / check_name(name))
    if "plan" not in journal:
        known = [path.parent.name for path in workspace.glob(f"*/{JOURNAL_FILE}")]
        raise InputError(f"{workspace}: has no experiment {name!r}. {suggestion(name, known) if known else ''}".strip())
    return journal


def planned_runs(journal: Journal, cells: list[Record] | None = None) -> Iterator[Record]:
    """The runs of the latest plan that have ended, under that plan's labels. Runs of earlier settings stay out."""
    for cell in journal["plan"]["cells"] if cells is None else cells:
        for record in filter(None, map(journal.get, cell["runs"])):
            yield record | {label: cell[label] for label in ("algorithm", "instance") if label in cell}


def as_row(record: Record) -> dict[str, Any]:
    result = record["result"] or {"feasible": False, "stopped": "failed"}
    return {column: result.get(column) for column in COLUMNS} | {
        "algorithm": record["algorithm"],
        "instance": record["instance"],
        "seed": record["seed"],
        "budget": " ".join(f"{limit}={value}" for limit, value in record["config"]["budget"].items()),
        "error": record["error"] and cause_of(record["error"]),
    }


def as_frame(records: Iterable[Record], solutions: bool = True, trace_every: int = 1) -> "DataFrame":
    """A huge experiment fits in memory without its solutions, and with only some of its traces."""
    import pandas as pd

    rows = []
    for place, record in enumerate(records):
        result = record["result"] or {}
        trace = None if place % trace_every else [TracePoint(*point) for point in result.get("trace", [])]
        row = as_row(record) | {"id": record["id"], "trace": trace}
        rows.append(row | ({key: result.get(key) for key in ("solution", "metrics")} if solutions else {}))
    frame = pd.DataFrame(rows, columns=[*COLUMNS, "id", "trace", *(("solution", "metrics") if solutions else ())])
    return frame.astype({"objective": float, "seconds": float, "feasible": bool})


def results_text(journal: Journal) -> str:
    rows = (as_row(record).values() for record in planned_runs(journal))
    return csv_text([COLUMNS]) + csv_text(rows)


def save_results(journal: Journal, outputs: Outputs) -> Path:
    return outputs.write("results.csv", results_text(journal))
