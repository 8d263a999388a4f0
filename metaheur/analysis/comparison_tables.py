"""The tables of a comparison's algorithms, pairs and instances."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from metaheur.analysis.comparison import Comparison
from metaheur.analysis.formats import Notation, is_missing, p_value, percentage
from metaheur.analysis.report_options import ReportOptions
from metaheur.analysis.tables import Cell, Table

_Row = Mapping[str, Any]

_OBJECTIVE_DIGITS = 4


class _Column(NamedTuple):
    key: str
    """The column's key in the rows. With spaces for underscores, it heads the column in the CSV file."""
    label: str
    printed: Callable[[Any], str] | None = None
    """How a figure is printed. None for a column of names."""


_ALGORITHM = _Column("algorithm", "algorithm")
_FEASIBLE = _Column("feasible_rate", "feasible, %", percentage)
_EFFORTS = (_Column("seconds", "time, s", Notation(3)), _Column("evaluations", "evaluations", Notation(0)))
_TEST_OF_PAIR = (
    _Column("a", "a"),
    _Column("b", "b"),
    _Column("winner", "winner"),
    _Column("p", "p", p_value),
    _Column("p_adjusted", "p adjusted", p_value),
)


def algorithms_table(comparison: Comparison, options: ReportOptions) -> Table:
    """Build the table with a row for each algorithm."""
    rows = comparison.algorithms
    gap = _gap_notation(comparison, _values(rows, "mean_gap", "gap_low", "gap_high"), options)
    columns = (
        _ALGORITHM,
        _Column("mean_rank", "mean rank", Notation(2)),
        _FEASIBLE,
        _Column("mean_gap", _gap_label(comparison, "mean {}", options), gap),
        _Column("gap_low", _gap_label(comparison, "low", options), gap),
        _Column("gap_high", _gap_label(comparison, "high", options), gap),
        *_EFFORTS,
        _Column("beats", "beats", str),
        _Column("beaten_by", "beaten by", str),
    )
    caption = (
        "The algorithms, best first by the mean rank of their means. "
        f"The mean {gap_word(comparison)} is measured from the {comparison.gaps_to}. It and its 95% bootstrap "
        "interval, from low to high, cover feasible runs only. Ranks and tests cover all runs. "
        "The last two columns count the algorithms that differ significantly in the verdict's test."
    )
    if _values(rows, "seconds", "evaluations"):
        caption += " Time and evaluations are medians."
    return _table("algorithms", columns, rows, caption)


def pairs_table(comparison: Comparison) -> Table:
    """Build the table of the tests on which the verdict rests."""
    rows = []
    for pair in comparison.pairs:
        low, high = pair.a12_interval or (None, None)
        rows.append(_test_of(pair) | {"A12": pair.a12, "A12_low": low, "A12_high": high})
    effects = [_Column(key, key.replace("_", " "), Notation(3)) for key in ("A12", "A12_low", "A12_high")]
    caption = (
        "The verdict's test of each pair, with Holm's correction. A12 is the chance that a run of a beats a run of b "
        "on the same instance, with its 95% bootstrap interval. 0.5 is no effect."
    )
    return _table("pairs", (*_TEST_OF_PAIR, *effects), rows, caption, key_columns=2)


def classical_pairs_table(comparison: Comparison) -> Table:
    """Build the table of Wilcoxon's tests on the instances' means."""
    rows = [_test_of(pair) for pair in comparison.classical_pairs]
    caption = "Wilcoxon's signed-rank test of each pair on the instances' means, with Holm's correction."
    return _table("classical-pairs", _TEST_OF_PAIR, rows, caption, key_columns=2)


def instances_table(comparison: Comparison, options: ReportOptions) -> Table:
    """Build the table with a row for each algorithm on each instance."""
    rows = comparison.instances
    objective = Notation.suiting(_values(rows, "best", "median"), _OBJECTIVE_DIGITS).with_decimals(options.decimals)
    spread = Notation.suiting(_values(rows, "iqr")).with_decimals(options.decimals)
    gap = _gap_notation(comparison, _values(rows, "gap"), options)
    columns = (
        _Column("instance", "instance"),
        _ALGORITHM,
        _Column("runs", "runs", str),
        _FEASIBLE,
        _Column("best", options.with_unit("best"), objective),
        _Column("median", options.with_unit("median"), objective),
        _Column("iqr", options.with_unit("IQR"), spread),
        _Column("gap", _gap_label(comparison, "median {}", options), gap),
        *_EFFORTS,
    )
    caption = (
        "Each algorithm on each instance. IQR is the interquartile range. A dash stands for a figure that falls on an "
        "infeasible or failed run."
    )
    return _table("instances", columns, rows, caption, key_columns=2)


def gap_word(comparison: Comparison) -> str:
    """Return what the distance from the reference is called: a gap if it is in percent, or else a difference."""
    return "gap" if comparison.gap_unit else "difference"


def _gap_label(comparison: Comparison, pattern: str, options: ReportOptions) -> str:
    label = pattern.format(gap_word(comparison))
    if comparison.gap_unit:
        return f"{label}, {comparison.gap_unit}"
    return options.with_unit(label)


def _gap_notation(comparison: Comparison, gaps: list[float], options: ReportOptions) -> Notation:
    if comparison.gap_unit:
        return Notation(2)
    return Notation.suiting(gaps).with_decimals(options.decimals)


def _test_of(pair: Any) -> dict[str, Any]:
    return {column.key: getattr(pair, column.key) for column in _TEST_OF_PAIR}


def _values(rows: Iterable[_Row], *keys: str) -> list[float]:
    return [row[key] for row in rows for key in keys if not is_missing(row[key])]


def _table(name: str, columns: Sequence[_Column], rows: Sequence[_Row], caption: str, key_columns: int = 1) -> Table:
    """People are spared a column without any figure. Programs find every column."""
    keys = [column.key for column in columns]
    for_programs = Table(name, [key.replace("_", " ") for key in keys], [[row[key] for key in keys] for row in rows])

    shown = [column for column in columns if column.printed is None or _values(rows, column.key)]
    cells = [[_cell(row[column.key], column) for column in shown] for row in rows]
    return Table(name, [column.label for column in shown], cells, caption, key_columns, for_programs=for_programs)


def _cell(value: Any, column: _Column) -> Any:
    if column.printed is None or is_missing(value):
        return value
    return Cell(column.printed(value))
