"""Reading a file or a DataFrame of results, whatever its form."""

import re
from itertools import chain
from pathlib import Path

import pandas as pd

from metaheur.analysis.reading.cells import figures, holds_numbers, is_number
from metaheur.analysis.reading.headers import table_of
from metaheur.analysis.reading.long_form import read_long
from metaheur.analysis.reading.mlflow_export import is_mlflow_export, keep_ended_runs
from metaheur.analysis.reading.request import Request
from metaheur.analysis.reading.reshaping import keep_rows_of_means, stack_runs
from metaheur.analysis.reading.roles import (
    Uses,
    ask_for_objective,
    assign_roles,
    objective_candidates,
    unknown_numbers,
    used_columns,
)
from metaheur.analysis.reading.source import Source
from metaheur.analysis.reading.table import NoResultsError, Table
from metaheur.analysis.reading.vocabulary import HIGHER_IS_BETTER, MEAN, is_known, may_be_algorithm, words_of
from metaheur.analysis.reading.wide_form import NEEDS_COLUMNS, read_wide
from metaheur.analysis.reading.wording import option, some
from metaheur.common.errors import errors_in
from metaheur.io.input_file import InputFile
from metaheur.io.sheets import Sheet, read_sheets

_HIGHER_IS_BETTER = set(HIGHER_IS_BETTER)


def read_results(file: InputFile) -> pd.DataFrame:
    """Read a table of results without any options, as a row for each run."""
    sources = read_sources(file, Request())
    return pd.concat([source.frame for source in sources], ignore_index=True)


def as_file(frame: pd.DataFrame, name: str) -> InputFile:
    """A DataFrame as the file that it would be saved to. An index that names its rows becomes a column."""
    if isinstance(frame.columns, pd.MultiIndex):
        frame = frame.set_axis([" ".join(map(str, levels)).strip() for levels in frame.columns], axis=1)
    flat = frame.drop(columns=["trace", "solution", "metrics"], errors="ignore")
    names = list(flat.index.names)
    only_counts = names == [None] and pd.api.types.is_integer_dtype(flat.index)
    has_index = not only_counts and not all(name in flat.columns for name in names)
    headers = [str(header) for header in [*names, *flat.columns] if header is not None]
    if has_index and len(names) == 1 and not any(map(is_known, headers)):
        flat = flat.rename_axis("instance")
    return InputFile(Path(f"{name}.csv"), flat.to_csv(index=has_index).encode(errors="replace"))


def read_sources(file: InputFile, request: Request, name: str | None = None, means: bool = False) -> list[Source]:
    """Read a file's table, or the chosen sheets of a workbook. `means` says that its objectives are means of runs."""
    name = name or file.path.stem
    choice = next((column for column in request.where if column.casefold() == "sheet"), None)
    sheets = read_sheets(file, hidden=choice is not None)
    is_chosen = choice is not None and sheets[0].name is not None
    if choice and is_chosen:
        with errors_in(file.path):
            accepted = request.accepts(choice, pd.Series([sheet.name for sheet in sheets]))
        sheets = [sheet for sheet, is_accepted in zip(sheets, accepted, strict=True) if is_accepted]
    is_a_column = any("sheet" in re.split(r"\W+", text.casefold()) for text in chain(*request.columns.values()))
    if is_a_column and sheets[0].name is not None:
        return [_read_table(_stacked(sheets, name), request, means)]
    if len(sheets) > 1 and not is_chosen:
        sheets, unread = _choose_sheets(sheets, request)
        if unread:
            source = _read_table(table_of(sheets[0], name), request, means)
            remedy = option("where", "sheet", unread[0])
            source.cautions.append(
                f"Only the sheet {sheets[0].name} is read, not {some(unread)}. Choose with {remedy}, "
                "or name the instances by sheet too, as in --columns instance=HEADER+sheet."
            )
            return [source]
    names = [name] if len(sheets) == 1 else [str(sheet.name) for sheet in sheets]
    return [_read_table(table_of(sheet, own), request, means) for sheet, own in zip(sheets, names, strict=True)]


def _stacked(sheets: list[Sheet], name: str) -> Table:
    """The sheets as one table, with their names in the column `sheet`."""
    tables = [table_of(sheet, name) for sheet in sheets]
    first = tables[0]
    for table in tables:
        table.refuse_header_errors()
        if sorted(table.headers) != sorted(first.headers):
            raise table.refusal(f"has other headers than the sheet {first.sheet.name}. Choose with --where sheet=NAME")
    parts = []
    for table in tables:
        order = range(len(table.headers)) if table.headers == first.headers else map(table.headers.index, first.headers)
        cells = table.cells[list(order)].set_axis(range(len(first.headers)), axis=1)
        cells[len(first.headers)] = pd.Series(table.sheet.name, index=cells.index, dtype=object)
        parts.append(cells)
    return Table(first.sheet, name, [*first.headers, "sheet"], pd.concat(parts))


def _choose_sheets(sheets: list[Sheet], request: Request) -> tuple[list[Sheet], list[str]]:
    """The sheets to read, and the names of the others that hold results. A sheet for each algorithm is all read."""
    ranks = {}
    for position, sheet in enumerate(sheets):
        try:
            table = table_of(sheet, "")
            uses = assign_roles(table, table.given(request))
        except ValueError:
            continue
        has_objective = "objective" in uses or bool(objective_candidates(table, uses))
        if has_objective and "algorithm" in uses:
            ranks[position] = "long"
        elif len(unknown_numbers(table, uses)) > 1 or "algorithms" in uses:
            ranks[position] = "wide"
        elif has_objective:
            ranks[position] = "one algorithm"
    fitting = sorted(ranks, key=lambda position: ("long", "wide", "one algorithm").index(ranks[position]))
    if not fitting:
        return sheets[:1], []
    if ranks[fitting[0]] == "one algorithm":
        return [sheets[position] for position in fitting], []
    return [sheets[fitting[0]]], [str(sheets[position].name) for position in fitting[1:]]


def _read_table(table: Table, request: Request, means: bool) -> Source:
    table.refuse_header_errors()
    request.headers_seen.extend(table.titles(table.cells))
    table.given(request)  # notes the headers that it has, even if it is refused
    table.holds_means = means
    table = stack_runs(table)
    is_export = is_mlflow_export(table)
    if is_export:
        keep_ended_runs(table, assign_roles(table, table.given(request)).get("algorithm", []))
        if table.cells.empty:
            raise table.refusal("has no finished run of an algorithm")
    other_conditions = _select_rows(table, request)
    keep_rows_of_means(table)

    uses = assign_roles(table, table.given(request))
    source = read_long(table, uses) if _is_long(table, uses) else read_wide(table, uses)
    with errors_in(table.sheet.file.path):
        source.select(request, other_conditions)

    directions = source.frame.maximize.dropna().unique()
    if len(directions) == 1:
        source.maximize = bool(directions[0])
    source.doubt_on_direction = _doubt_on_direction(table, uses, is_export)
    source.cautions = table.cautions
    place = str(table.sheet.file.path)
    if table.sheet.name:
        place += f", sheet {table.sheet.name},"
    source.reading = f"Read {place} with {'; '.join([source.reading, *dict.fromkeys(table.sheet.remarks)])}."
    return source


def _select_rows(table: Table, request: Request) -> list[str]:
    """Keep the rows that `where` accepts. Returns the columns of the conditions that this table has no header for."""
    algorithm = assign_roles(table, table.given(request)).get("algorithm", [])
    others = []
    for header in request.where:
        column = table.find(header)
        if column is None:
            others.append(header)
            continue
        table.refuse_errors([column])
        before = table.cells
        with errors_in(table.sheet.file.path):
            table.cells = before[request.accepts(header, before[column])]
        if algorithm and column not in algorithm:
            lost = sorted(set(before[algorithm[0]]) - set(table.cells[algorithm[0]]))
            if lost:
                table.cautions.append(f"The condition on {header} leaves out all runs of {some(lost)}.")
    return others


def _is_long(table: Table, uses: Uses) -> bool:
    """Whether the objective is in one column. Raises InputError if the table has neither form."""
    if "objective" in uses or "algorithms" in uses:
        return "objective" in uses
    if all(map(is_number, table.headers)):
        raise table.refusal(NEEDS_COLUMNS, NoResultsError)
    candidates = objective_candidates(table, uses)
    unknown = unknown_numbers(table, uses)
    is_doubtful = len(candidates) == 1 and table.keys[candidates[0]] in ("best", *MEAN)
    is_doubtful |= len(candidates) == 1 and may_be_algorithm(table.headers[candidates[0]])

    if "algorithm" in uses:
        may_be_transposed = uses["algorithm"][0] == 0 and "instance" not in uses and len(unknown) > 1
        if may_be_transposed and (not candidates or _is_summary_of(table, candidates, unknown)):
            return False
        if not candidates:
            free = [column for column in table.cells if column not in used_columns(uses)]
            numeric = unknown or [column for column in free if holds_numbers(table, column)]
            raise ask_for_objective(table, numeric) if numeric else table.refusal(NEEDS_COLUMNS, NoResultsError)
        return True

    if table.failed_lines is not None and not candidates:
        raise table.refusal(NEEDS_COLUMNS)
    if not candidates or (len(unknown) > 1 and _is_summary_of(table, candidates, unknown)):
        return False
    if len(unknown) > 1 or (unknown and is_doubtful and "sd" not in uses):
        as_objective = option("columns", "objective", table.title(candidates[0]))
        as_algorithms = option("columns", "algorithms", *table.titles(unknown))
        raise table.refusal(f"this could be one algorithm's table or several's. Give {as_objective} or {as_algorithms}")
    return True


def _is_summary_of(table: Table, candidates: list[int], results: list[int]) -> bool:
    """Whether each of these columns is a best or a mean of the results in its row, or bounds them closely."""
    table.sheet.settle_decimal_mark(cell for column in results for cell in table.cells[column])
    values = pd.concat([figures(table, column, strict=False).value for column in results], axis=1)
    low = values.min(axis=1)
    high = values.max(axis=1)
    for column in candidates:
        own = figures(table, column, strict=False).value
        is_mean = table.keys[column] in MEAN and ((own - values.mean(axis=1)).abs() <= (high - low) / 10).all()
        is_lowest = not (own > low).any() and (own == low).any()
        is_highest = not (own < high).any() and (own == high).any()
        if not is_mean and not (table.keys[column] == "best" and (is_lowest or is_highest)):
            return False
    return True


def _doubt_on_direction(table: Table, uses: Uses, is_export: bool) -> str:
    """Look at the objective's header, and at columns that have one value throughout, as a chosen indicator has."""
    texts = table.titles(uses.get("objective", []))
    for column in table.cells:
        cells = table.cells[column]
        if column not in used_columns(uses) and not is_export and (cells == cells.iloc[0]).all():
            texts.append(cells.iloc[0])
    texts.append(table.sheet.name or "")
    for text in texts:
        words = set(words_of(text))
        if words & {"max", "maximize", "maximise", "maximization", "maximisation"} and len(words) == 1:
            return f"the table says {text[:60]}"
        if words & _HIGHER_IS_BETTER and words.isdisjoint(("error", "gap", "loss", "difference", "regret")):
            return f"higher is usually better for {text[:60]}"
    if is_export:
        return "the export does not say whether its problem is maximised"
    return ""
