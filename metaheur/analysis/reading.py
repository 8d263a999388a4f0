"""Tables of results and of reference values, from this tool or another."""

import logging
import math
from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from metaheur.io.csv_writing import as_typed
from metaheur.io.input_file import InputFile
from metaheur.io.sheets import Row, Sheet, header_key, read_sheets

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
_INFINITE = {"inf", "+inf", "-inf", "infinity", "-infinity"}
_NO_VALUE = {"", "-", "na", "n/a", "nan", "none", "null", "failed", "error", "timeout", *_INFINITE}
_TRUTH = dict.fromkeys(("true", "yes", "y", "t", "1", "1.0", "wahr"), True) | dict.fromkeys(
    ("false", "no", "n", "f", "0", "0.0", "falsch"), False
)


def read_results(file: InputFile) -> pd.DataFrame:
    """A row a run. One without an objective has failed, unless it met only forbidden solutions."""
    sheet, header, columns = _find_columns(file, _RESULT_COLUMNS, ("algorithm", "objective"))
    rows = _body(sheet, header, [columns[name] for name in ("objective", "seconds", "evaluations") if name in columns])
    runs: list[dict[str, Any]] = []
    lines: dict[tuple[str, str, Any], int] = {}
    for row in rows:
        run: dict[str, Any] = {"instance": file.path.stem, "seed": len(runs), "budget": "", "maximize": None}
        for name in columns.keys() & {"algorithm", "instance", "seed", "budget"}:
            run[name] = as_typed(str(row.cell(columns[name])))
            if not run[name] and name in ("algorithm", "instance"):
                raise sheet.error(f"the {name} is missing", row, columns[name])
        for name in ("objective", "seconds", "evaluations"):
            run[name] = _number(sheet, row, columns[name]) if name in columns else math.nan
        run["feasible"] = not math.isnan(run["objective"])
        run["failed"] = not run["feasible"] and not _met_only_forbidden(row, columns)
        for name in columns.keys() & {"feasible", "maximize"} if run["feasible"] else ():
            if (cell := row.cell(columns[name]).casefold()) not in _TRUTH:
                raise sheet.error(f"{name} should be true or false, not {cell[:40]!r}", row, columns[name])
            run[name] = _TRUTH[cell]
        if (
            run["seed"] != ""
            and lines.setdefault(key := (run["algorithm"], run["instance"], run["seed"]), row.line) != row.line
        ):
            raise sheet.error(f"this algorithm, instance and seed are in line {lines[key]} already", row)
        runs.append(run)
    return pd.DataFrame(runs)


def _met_only_forbidden(row: Row, columns: Mapping[str, int]) -> bool:
    """Whether a run without an objective came to an end: its cost is infinite, or it stopped without an error."""
    cells = {name: row.cell(column).casefold() for name, column in columns.items()}
    if cells["objective"] in _INFINITE:
        return True
    return cells.get("error") == "" and cells.get("stopped", "") not in _NO_VALUE


def read_reference(file: InputFile) -> dict[str, float]:
    """Each instance's best known objective, under its name as written and under its file's stem."""
    wanted = {"instance": _INSTANCE, "objective": ("reference", "optimum", "best known", *_OBJECTIVE)}
    sheet, header, columns = _find_columns(file, wanted, ("instance", "objective"))
    rows = _body(sheet, header, [columns["objective"]])
    values = {str(row.cell(columns["instance"])): _number(sheet, row, columns["objective"]) for row in rows}
    known = {name: value for name, value in values.items() if not math.isnan(value)}
    return {PurePosixPath(name.replace("\\", "/")).stem: value for name, value in known.items()} | known


def _find_columns(
    file: InputFile, wanted: Mapping[str, tuple[str, ...]], required: tuple[str, ...]
) -> tuple[Sheet, Row, dict[str, int]]:
    """Of several headers that would do, the one that is listed first counts."""
    for sheet in read_sheets(file):
        for row in sheet.rows[:30]:
            keys = [header_key(cell) for cell in row.cells]
            found = {name: [keys.index(word) for word in words if word in keys] for name, words in wanted.items()}
            if all(found[name] for name in required):
                if twice := next(
                    (keys[places[0]] for places in found.values() if places and keys.count(keys[places[0]]) > 1), None
                ):
                    raise sheet.error(f"two columns are headed {twice!r}", row)
                return sheet, row, {name: places[0] for name, places in found.items() if places}
    raise file.error(f"needs a header with the columns {' and '.join(required)}")


def _body(sheet: Sheet, header: Row, numeric: list[int]) -> list[Row]:
    below = (row for row in sheet.rows if row.line > header.line and row.cells != header.cells)
    rows = [row for row in below if len(row.cells) > 1 or not row.cells[0].startswith("#")]
    if not rows:
        raise sheet.error("has a header, but no rows under it")
    if wide := next((row for row in rows if len(row.cells) > len(header.cells)), None):
        raise sheet.error("has more cells than the header. Is there a comma without quotes?", wide)
    sheet.settle_decimal_mark(row.cell(column) for row in rows for column in numeric)
    if sheet.remarks:
        logging.getLogger("metaheur").info("Read %s with: %s.", sheet.file.path, "; ".join(sheet.remarks))
    return rows


def _number(sheet: Sheet, row: Row, column: int) -> float:
    return math.nan if row.cell(column).casefold() in _NO_VALUE else sheet.number(row, column)
