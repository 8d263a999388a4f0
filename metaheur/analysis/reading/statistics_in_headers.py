"""Headers such as "GA mean" and "GA std", which give several figures of one algorithm."""

import re
from collections import Counter
from typing import NamedTuple

from metaheur.analysis.reading.table import Table
from metaheur.analysis.reading.vocabulary import EFFORT, MEAN, OBJECTIVE, SD, is_time, key_of, says_mean
from metaheur.analysis.reading.wording import option, some

_SEPARATOR = re.compile(r"[ _.:/(-]+")
_SIDE_FIGURES = (*EFFORT, "gap", "p value", "hits", "success", "sr", "var", "variance", "iqr", "rpd", "dev")
_ALSO_IN_NAMES = ("best", "median", "worst", "min", "max")
_PREFERRED = ("mean", "", "objective", "median", "best")


class Series(NamedTuple):
    """The columns of one algorithm, or of one instance in a transposed table."""

    name: str
    column: int
    are_means: bool
    sd: int | None
    seconds: int | None


def series_in(table: Table, columns: list[int], unnamed: list[int]) -> list[Series]:
    """Group columns by the name in their headers. Those in `unnamed`, such as a bare "std", go with the one before."""
    figures: dict[str, dict[str, int]] = {}
    owners = {}
    for column, (name, figure) in _split_headers(table, columns).items():
        if figures.setdefault(name, {}).setdefault(figure, column) != column and figure != "other":
            raise table.refusal(f"two columns are headed like {table.headers[column][:60]!r}")
        owners[column] = name
    for figure in ("sd", "time"):
        bare = [column for column in unnamed if _figure_of(table.headers[column]) == figure]
        for column in bare:
            if len(bare) > 1 and column - 1 in owners:
                owners[column] = owners[column - 1]
                figures[owners[column]].setdefault(figure, column)

    found = []
    kinds = set()
    for name, own in figures.items():
        kind = next((figure for figure in _PREFERRED if figure in own), None)
        if kind is None:
            continue
        kinds.add(kind)
        are_means = kind == "mean" or (kind in ("", "objective") and "sd" in own)
        found.append(Series(name, own[kind], are_means, own.get("sd"), own.get("time")))
    if kinds & {"best", "median"}:
        if len(kinds) > 1:
            remedy = option("columns", "algorithms", *table.titles(series.column for series in found[:3]))
            raise table.refusal(f"the algorithms have different statistics. Name the columns, as in {remedy}")
        table.cautions.append(f"The results of {some(figures)} are each a {kinds.pop()} of runs, taken as one run.")
    return found


def named_series(table: Table, columns: list[int]) -> list[Series]:
    """The columns that the user has called algorithms, each under its header."""
    return [
        Series(table.title(column), column, _split(table.headers[column])[1] == "mean", None, None)
        for column in columns
    ]


def _split_headers(table: Table, columns: list[int]) -> dict[int, tuple[str, str]]:
    """Each column's name and figure. "Best Fit" is a name, unless "Fit" has another figure as well."""
    splits = {column: _split(table.headers[column]) for column in columns}
    figure_counts = Counter(name for name, figure in set(splits.values()) if figure)
    name_counts = Counter(figure for _, figure in splits.values())
    for column, (name, figure) in splits.items():
        header = table.headers[column]
        may_start_name = figure == "mean" and not header.startswith(name)
        is_lone = (may_start_name or figure == "rank") and name_counts[figure] == 1
        if (figure in (*_ALSO_IN_NAMES, "objective") or is_lone) and figure_counts[name] == 1:
            splits[column] = (header, "")

    # What follows the names of several algorithms is a figure too, even if it is not known.
    names = {name for name, figure in splits.values() if figure}
    endings = {}
    for column, (header, figure) in splits.items():
        for separator in _SEPARATOR.finditer(header):
            if not figure and header not in names and header[: separator.start()] in names:
                endings[column] = (header[: separator.start()], header[separator.end() :])
    ending_counts = Counter(ending for _, ending in endings.values())
    for column, (name, ending) in endings.items():
        if ending_counts[ending] > 1:
            splits[column] = (name, "other")
    return splits


def _split(header: str) -> tuple[str, str]:
    separators = [match for match in _SEPARATOR.finditer(header) if match.start() > 0 and match.end() < len(header)]
    for match in separators:
        if figure := _figure_of(header[match.end() :].replace("(", " ").replace(")", " ")):
            return header[: match.start()], figure
    for match in reversed(separators):
        if figure := _figure_of(header[: match.start()]):
            name = header[match.end() :]
            return name.removesuffix(")") if "(" in match.group() else name, figure
    return header, ""


def _figure_of(text: str) -> str:
    key = key_of(text)
    words = key.split()
    if is_time(text):
        return "time"
    if " ".join(word for word in words if word not in MEAN) in _SIDE_FIGURES:
        return "other"
    if says_mean(text):
        return "mean"
    if key in SD or (len(words) == 2 and set(words) & set(SD) and set(words) & set(OBJECTIVE)):
        return "sd"
    if key in (*_ALSO_IN_NAMES, "rank"):
        return key
    return "objective" if key in OBJECTIVE else ""
