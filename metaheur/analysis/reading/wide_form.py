"""Tables with a column for each algorithm, and transposed ones, with a column for each instance."""

import pandas as pd

from metaheur.analysis.reading.cells import (
    FAILED,
    INFINITE,
    efforts,
    figures,
    holds_numbers,
    is_number,
    settle_decimal_mark,
)
from metaheur.analysis.reading.factors import Pooling
from metaheur.analysis.reading.objectives import finish, read_objectives, reference_in
from metaheur.analysis.reading.reshaping import drop_summary_rows
from metaheur.analysis.reading.roles import Uses, columns_read, used_columns
from metaheur.analysis.reading.source import Source
from metaheur.analysis.reading.statistics_in_headers import Series, named_series, series_in
from metaheur.analysis.reading.table import NoResultsError, Table
from metaheur.analysis.reading.vocabulary import (
    BOOKKEEPING,
    ROLES,
    SIZE,
    is_known,
    is_summary_header,
    key_of,
    may_be_algorithm,
    seconds_per_unit,
)
from metaheur.analysis.reading.wording import option, some

NEEDS_COLUMNS = (
    "needs a header with the columns algorithm and objective, or a column for each algorithm. "
    "Name them, as in --columns algorithm=HEADER,objective=HEADER"
)
_GIVEN_ONLY = ("algorithms", "ignore")
_OTHER_SCALE = 10
_NEARLY_ALL = 0.9
_FEWEST_RUNS_OF_A_LEVEL = 3


def read_wide(table: Table, uses: Uses) -> Source:
    """Read a table whose headers name the algorithms or, if it has a column of algorithms, the instances."""
    is_transposed = "algorithm" in uses
    in_rows, in_headers = ("algorithm", "instance") if is_transposed else ("instance", "algorithm")
    if not is_transposed:
        drop_summary_rows(table, uses.get("instance", [0])[0])
    uses = {role: columns for role, columns in uses.items() if role in (in_rows, "seed", "reference", *_GIVEN_ONLY)}
    candidates = uses.get("algorithms") or _candidates(table, uses)
    if not candidates:
        raise table.refusal(NEEDS_COLUMNS, NoResultsError)
    settle_decimal_mark(table, [*candidates, *uses.get("reference", [])])
    if not is_transposed:
        candidates = _find_instance(table, uses, candidates)

    others = [column for column in table.cells if column not in {*candidates, *used_columns(uses)}]
    found = named_series(table, candidates) if "algorithms" in uses else series_in(table, candidates, others)
    if not found or (len(found) == 1 and in_rows not in uses):
        raise table.refusal(NEEDS_COLUMNS, NoResultsError)
    results = {column for series in found for column in (series.column, series.sd, series.seconds)}
    table.refuse_errors(columns_read(uses) | {column for column in results if column is not None})

    labels = pd.DataFrame({in_headers: "", in_rows: table.name, "seed": ""}, index=table.cells.index)
    for role in (in_rows, "seed"):
        if role in uses:
            labels[role] = table.names(uses[role], role)
    # Words between the name and the results describe the row.
    leading = [column for column in others if column < found[0].column and not is_known(table.headers[column])]
    table.settings.update(column for column in leading if not holds_numbers(table, column))
    Pooling(table, labels, uses).check(others)

    parts = [_runs_of(table, series, labels.assign(**{in_headers: series.name})) for series in found]
    runs = finish(table, pd.concat(parts))
    if is_transposed:
        runs, reference = _take_reference_row(runs)
    else:
        reference = reference_in(table, uses["reference"][0], labels.instance, runs) if "reference" in uses else {}
        _point_out_other_scales(table, found, uses)

    shown = {role: uses.get(role, []) for role in (in_rows, "seed")}
    shown[f"{in_headers}s"] = [series.column for series in found]
    shown["sd"] = [series.sd for series in found if series.sd is not None]
    shown["seconds"] = [series.seconds for series in found if series.seconds is not None]
    shown["reference"] = uses.get("reference", []) if reference else []
    remarks = [] if in_rows in uses else ["all rows are of one instance"]
    if runs.is_mean.any():
        remarks.append("the objectives are means")
    lacks = {role for role in (in_rows, "seed") if role not in uses}
    return Source(table.name, runs, table.describe(shown, remarks), reference=reference, lacks=lacks)


def _candidates(table: Table, uses: Uses) -> list[int]:
    """The columns of results whose headers could be names."""
    taken = used_columns(uses)
    candidates: list[int] = []
    for column, header in enumerate(table.headers):
        is_name = not (is_known(header) or is_summary_header(header)) or (bool(candidates) and may_be_algorithm(header))
        if column in taken or not is_name:
            continue
        words = set(table.cells[column].str.casefold().unique()) - {""}
        is_among_results = bool(candidates) or column > max(uses.get("instance", [column]))
        has_some_results = is_among_results and any(map(is_number, words))
        if holds_numbers(table, column) or has_some_results or (words and words <= FAILED | INFINITE):
            candidates.append(column)
    return candidates


def _find_instance(table: Table, uses: Uses, candidates: list[int]) -> list[int]:
    """Find the columns that describe the instance, and return the other candidates."""
    taken = {*used_columns(uses), *candidates}
    free = [column for column in table.cells if column not in taken and table.keys[column] not in BOOKKEEPING]
    is_named = "instance" in uses
    naming = uses.get("instance", [])
    if not is_named:
        before = [column for column in table.cells if column < candidates[0] and column not in taken]
        before = [column for column in before if column in free or table.keys[column] in ("id", "no", "index")]
        texts = [column for column in before if not holds_numbers(table, column) and table.cells[column].any()]
        naming = texts or [column for column in free if table.keys[column] in SIZE]

    results = list(candidates)
    doubtful = [] if "algorithms" in uses else candidates
    for column in doubtful:
        others = [other for other in results if other != column]
        if not naming and column == 0 and len(others) > 1 and _counts_rows(table, column):
            raise _ask(table, column, naming, others)
        runs_a_level = _runs_a_level(table, naming, column)
        if runs_a_level < 2 or not others:
            continue
        if column == results[0] and not is_named and _is_on_other_scale(table, column, others):
            naming = [*naming, column]
            results.remove(column)
        elif runs_a_level >= _FEWEST_RUNS_OF_A_LEVEL and len(others) > 1:
            raise _ask(table, column, naming, others)
    if naming:
        uses["instance"] = sorted(naming) if not is_named else naming
    return results


def _counts_rows(table: Table, column: int) -> bool:
    cells = table.cells[column].tolist()
    return len(cells) > 2 and any(cells == [str(start + row) for row in range(len(cells))] for start in (0, 1))


def _runs_a_level(table: Table, naming: list[int], column: int) -> int:
    """How many rows share each value of a column that splits the instances evenly. 0 if it does not do that."""
    sizes = table.cells.groupby([*naming, column]).size()
    instance_count = table.cells.groupby(naming).ngroups if naming else 1
    if len(sizes) == instance_count or 2 * (sizes == sizes.max()).sum() <= len(sizes) or sizes.min() < 2:
        return 0
    return int(sizes.max())


def _is_on_other_scale(table: Table, column: int, others: list[int]) -> bool:
    """Whether the column's numbers are far from the other results in nearly all rows."""
    own = figures(table, column, strict=False).value.abs()
    rest = pd.concat([figures(table, other, strict=False).value.abs() for other in others], axis=1)
    typical = rest.median(axis=1)
    is_far = (own * _OTHER_SCALE < typical) | (own > _OTHER_SCALE * typical)
    return bool(is_far.mean() >= _NEARLY_ALL)


def _ask(table: Table, column: int, naming: list[int], others: list[int]) -> Exception:
    as_instance = option("columns", "instance", *table.titles([*naming, column]))
    as_algorithm = option("columns", "algorithms", *table.titles(sorted([column, *others])))
    title = table.title(column)[:60]
    return table.refusal(
        f"{title} could describe the instance, or be an algorithm. Give {as_instance} or {as_algorithm}"
    )


def _point_out_other_scales(table: Table, found: list[Series], uses: Uses) -> None:
    """A property of the instances would stand first or last, and could win unnoticed."""
    if "algorithms" in uses or len(found) < 3:
        return
    for series in (found[0], found[-1]):
        if _is_on_other_scale(table, series.column, [other.column for other in found if other != series]):
            remedy = option("columns", "ignore", table.title(series.column))
            table.cautions.append(f"{some([series.name])} is far from the rest. If it is no algorithm, give {remedy}.")


def _runs_of(table: Table, series: Series, labels: pd.DataFrame) -> pd.DataFrame:
    runs = pd.concat([labels, read_objectives(table, series.column, series.sd, series.are_means)], axis=1)
    runs["unreported"] |= runs.blank
    if series.seconds is not None:
        runs["seconds"] = efforts(table, series.seconds) * seconds_per_unit(table.headers[series.seconds])
    return runs


def _take_reference_row(runs: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, float]]:
    is_reference = runs.algorithm.isin([name for name in runs.algorithm.unique() if key_of(name) in ROLES["reference"]])
    best_known = runs[is_reference].dropna(subset="objective")
    return runs[~is_reference], dict(zip(best_known.instance, best_known.objective, strict=True))
