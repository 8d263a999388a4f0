"""Reading tables of results and of reference values, written by this tool or another."""

import logging
import math
from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from metaheur.io.csv_writing import as_typed
from metaheur.io.input_file import InputFile
from metaheur.io.sheets import Row, Sheet, header_key, read_sheets

# The headers that each column may have. Of several that a table has, the one that is listed first counts.
_INSTANCE = ("instance", "file", "dataset", "problem", "benchmark")
_OBJECTIVE = ("objective", "cost", "value", "fitness", "score", "best", "result", "length")
_RESULT_COLUMNS = {
    "algorithm": ("algorithm", "algo", "variant", "method", "solver", "configuration"),
    "instance": _INSTANCE,
    "objective": _OBJECTIVE,
    "seed": ("seed", "run", "repetition", "rep"),
    "feasible": ("feasible",),
    "seconds": ("seconds", "time", "runtime"),
    "evaluations": ("evaluations", "evals"),
    "maximize": ("maximize", "maximise"),
    "budget": ("budget",),
    "stopped": ("stopped",),
    "error": ("error",),
}
_REFERENCE_COLUMNS = {
    "instance": _INSTANCE,
    "objective": ("reference", "optimum", "best known", *_OBJECTIVE),
}
_NUMERIC_COLUMNS = ("objective", "seconds", "evaluations")
_ROWS_SEARCHED_FOR_HEADER = 30

_INFINITE = {"inf", "+inf", "-inf", "infinity", "-infinity"}
_NO_VALUE = {"", "-", "na", "n/a", "nan", "none", "null", "failed", "error", "timeout", *_INFINITE}
_TRUE = {"true", "yes", "y", "t", "1", "1.0", "wahr"}
_FALSE = {"false", "no", "n", "f", "0", "0.0", "falsch"}


def read_results(file: InputFile) -> pd.DataFrame:
    """Read a table that has a row for each run.

    A run without an objective has failed, unless it met only forbidden solutions.
    """
    sheet, header, columns = _find_columns(file, _RESULT_COLUMNS, required=("algorithm", "objective"))
    numeric = [columns[name] for name in _NUMERIC_COLUMNS if name in columns]

    runs: list[dict[str, Any]] = []
    line_of_run: dict[tuple[str, str, Any], int] = {}
    for row in _body(sheet, header, numeric):
        defaults = {"instance": file.path.stem, "seed": len(runs), "budget": "", "maximize": None}
        run: dict[str, Any] = defaults | _read_run(sheet, row, columns)
        if run["seed"] != "":
            key = (run["algorithm"], run["instance"], run["seed"])
            first_line = line_of_run.setdefault(key, row.line)
            if first_line != row.line:
                raise sheet.error(f"this algorithm, instance and seed are in line {first_line} already", row)
        runs.append(run)
    return pd.DataFrame(runs)


def _read_run(sheet: Sheet, row: Row, columns: Mapping[str, int]) -> dict[str, Any]:
    run: dict[str, Any] = {}
    for name in ("algorithm", "instance", "seed", "budget"):
        if name in columns:
            run[name] = as_typed(str(row.cell(columns[name])))
    for name in ("algorithm", "instance"):
        if name in run and not run[name]:
            raise sheet.error(f"the {name} is missing", row, columns[name])

    for name in _NUMERIC_COLUMNS:
        run[name] = _number(sheet, row, columns[name]) if name in columns else math.nan
    if math.isnan(run["objective"]):
        return run | {"feasible": False, "failed": not _met_only_forbidden(row, columns)}

    run |= {"feasible": True, "failed": False}
    for name in ("feasible", "maximize"):
        if name in columns:
            run[name] = _truth(sheet, row, columns[name], name)
    return run


def _met_only_forbidden(row: Row, columns: Mapping[str, int]) -> bool:
    """Whether a run without an objective came to an end: its cost is infinite, or it stopped without an error."""
    cells = {name: row.cell(column).casefold() for name, column in columns.items()}
    if cells["objective"] in _INFINITE:
        return True
    return cells.get("error") == "" and cells.get("stopped", "") not in _NO_VALUE


def read_reference(file: InputFile) -> dict[str, float]:
    """Read each instance's best known objective. It is given under the name as written, and under its file's stem."""
    sheet, header, columns = _find_columns(file, _REFERENCE_COLUMNS, required=("instance", "objective"))
    values = {}
    for row in _body(sheet, header, [columns["objective"]]):
        instance = str(row.cell(columns["instance"]))
        values[instance] = _number(sheet, row, columns["objective"])

    by_name = {name: value for name, value in values.items() if not math.isnan(value)}
    by_stem = {_stem(name): value for name, value in by_name.items()}
    return by_stem | by_name


def _stem(path: str) -> str:
    """The table may have been written on Windows."""
    return PurePosixPath(path.replace("\\", "/")).stem


def _find_columns(
    file: InputFile, wanted: Mapping[str, tuple[str, ...]], required: tuple[str, ...]
) -> tuple[Sheet, Row, dict[str, int]]:
    """Find the first row that heads all required columns. Returns its sheet, that row, and each column's index."""
    for sheet in read_sheets(file):
        for row in sheet.rows[:_ROWS_SEARCHED_FOR_HEADER]:
            keys = [header_key(cell) for cell in row.cells]
            columns = _match_headers(keys, wanted)
            if not all(name in columns for name in required):
                continue
            for index in columns.values():
                key = keys[index]
                if keys.count(key) > 1:
                    raise sheet.error(f"two columns are headed {key!r}", row)
            return sheet, row, columns
    raise file.error(f"needs a header with the columns {' and '.join(required)}")


def _match_headers(keys: list[str], wanted: Mapping[str, tuple[str, ...]]) -> dict[str, int]:
    columns = {}
    for name, headers in wanted.items():
        present = [header for header in headers if header in keys]
        if present:
            columns[name] = keys.index(present[0])
    return columns


def _body(sheet: Sheet, header: Row, numeric: list[int]) -> list[Row]:
    """The rows under the header, without comments and repeated headers. Their numbers settle the decimal mark."""
    below = [row for row in sheet.rows if row.line > header.line]
    rows = [row for row in below if row.cells != header.cells and not _is_comment(row)]
    if not rows:
        raise sheet.error("has a header, but no rows under it")
    for row in rows:
        if len(row.cells) > len(header.cells):
            raise sheet.error("has more cells than the header. Is there a comma without quotes?", row)

    sheet.settle_decimal_mark(row.cell(column) for row in rows for column in numeric)
    if sheet.remarks:
        logging.getLogger("metaheur").info("Read %s with: %s.", sheet.file.path, "; ".join(sheet.remarks))
    return rows


def _is_comment(row: Row) -> bool:
    return len(row.cells) == 1 and row.cells[0].startswith("#")


def _number(sheet: Sheet, row: Row, column: int) -> float:
    if row.cell(column).casefold() in _NO_VALUE:
        return math.nan
    return sheet.number(row, column)


def _truth(sheet: Sheet, row: Row, column: int, name: str) -> bool:
    cell = row.cell(column).casefold()
    if cell in _TRUE:
        return True
    if cell in _FALSE:
        return False
    raise sheet.error(f"{name} should be true or false, not {cell[:40]!r}", row, column)
