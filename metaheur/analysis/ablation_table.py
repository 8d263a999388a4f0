"""The table of an ablation, as the command, a notebook and the report show it."""

from collections import defaultdict
from typing import Any

from metaheur.analysis.ablation_steps import AblationStep, changes_of
from metaheur.analysis.gain import interval_text, percent_text
from metaheur.analysis.paired_runs import LARGEST_GAIN
from metaheur.analysis.tables import Cell, Table
from metaheur.common.text import listed

_HEADER = ("step", "parameter", "from", "to", "gain, %", "95% interval", "so far, %")
_CSV_HEADER = ("step", "parameter", "from", "to", "gain", "low", "high", "cumulative")


def ablation_table(steps: list[AblationStep]) -> Table:
    """Make a row for each change. A step that makes several has its figures in the first of its rows."""
    rows = []
    csv_rows = []
    for number, step in enumerate(steps, 1):
        texts = [percent_text(step["gain"]), _interval(step), percent_text(step["cumulative"])]
        figures: list[float | None] = [step["gain"], step["low"], step["high"], step["cumulative"]]
        for change in changes_of(step):
            rows.append((str(number), change.name, value_text(change.old), value_text(change.new), *map(Cell, texts)))
            csv_rows.append((number, *change, *figures))
            texts = [""] * len(texts)
            figures = [None] * len(figures)
    for_programs = Table("ablation", _CSV_HEADER, csv_rows)
    return Table("ablation", _HEADER, rows, "\n".join(_notes(steps)), key_columns=2, for_programs=for_programs)


def _notes(steps: list[AblationStep]) -> list[str]:
    """Explain the rows of parameters that did not apply at the start."""
    enabled: dict[int, list[str]] = defaultdict(list)
    for own_number, step in enumerate(steps, 1):
        for name, number in step["enabled_by"].items():
            if number < own_number:
                enabled[number].append(name)
    notes = [f"Step {number} enables {listed(names)}." for number, names in sorted(enabled.items())]
    if notes:
        notes.append(
            'Such a parameter does not apply before that step. Its "from" is the value that it has until tuned.'
        )
        notes.append("A choice may lose until its parameters are tuned too, so judge their steps together.")
    return notes


def value_text(value: Any) -> str:
    """Print the value of a parameter."""
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:.6g}"
    return str(value)


def _interval(step: AblationStep) -> str:
    if step["low"] == -LARGEST_GAIN and step["high"] == LARGEST_GAIN:
        return "-"
    return interval_text(step["low"], step["high"])
