"""The command `compare`."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import metaheur
from metaheur.cli import formatting
from metaheur.cli.options import Json, NoTrack, Workspace
from metaheur.cli.runtime import command
from metaheur.common.errors import InputError

_COMMA_BEFORE_ROLE = re.compile(r",(?=\s*\w+\s*=)")

Results = Annotated[
    list[str] | None,
    Argument(metavar="SOURCE...", help="Experiments' names, and tables of results.", show_default=False),
]
Columns = Annotated[
    list[str] | None,
    Option(metavar="ROLE=HEADER,...", help="Which column is what, as in algorithm=alg,instance=fid+dim,objective=err."),
]
Where = Annotated[
    list[str] | None, Option(metavar="COLUMN=VALUE", help="Use only the rows with this value. May be repeated.")
]
Means = Annotated[
    list[Path] | None, Option(metavar="FILE", help="A further table, whose objectives are means. May be repeated.")
]
Maximize = Annotated[bool | None, Option("--maximize/--minimize", help="For a table. By default, lower is better.")]
Reference = Annotated[Path | None, Option(help="A table of instance and objective, to measure gaps from.")]
Tolerance = Annotated[str | None, Option(metavar="1e-8|0.1%", help="The largest difference that is a tie.")]
Baseline = Annotated[str | None, Option(metavar="NAME", help="The algorithm to count wins, ties and losses against.")]
Decimals = Annotated[int | None, Option(help="The decimals of objectives in the report.")]
Unit = Annotated[str | None, Option(help="The objective's unit, for the report.")]
Iohanalyzer = Annotated[Path | None, Option(metavar="FILE.zip", help="Export the runs' traces for IOHanalyzer.")]


def compare(
    results: Results = None,
    columns: Columns = None,
    where: Where = None,
    means: Means = None,
    maximize: Maximize = None,
    reference: Reference = None,
    tolerance: Tolerance = None,
    baseline: Baseline = None,
    decimals: Decimals = None,
    unit: Unit = None,
    iohanalyzer: Iohanalyzer = None,
    no_track: NoTrack = False,
    workspace: Workspace = None,
    as_json: Json = False,
) -> None:
    """Say which algorithm is better, and write a report."""
    with command(as_json) as answer:
        roles = [part for text in columns or [] for part in _COMMA_BEFORE_ROLE.split(text)]
        comparison = metaheur.compare(
            results or [],
            columns=_grouped(roles, "--columns", "ROLE=HEADER"),
            where=_grouped(where or [], "--where", "COLUMN=VALUE"),
            means=means or [],
            maximize=maximize,
            reference=reference,
            tolerance=tolerance,
            baseline=baseline,
            decimals=decimals,
            unit=unit,
            iohanalyzer=iohanalyzer,
            workspace=workspace,
            track=not no_track,
        )
        answer(comparison.to_dict(), lambda: formatting.compared(comparison))


def _grouped(assignments: Iterable[str], flag: str, form: str) -> dict[str, list[str]]:
    """The values that are assigned to each key."""
    values: dict[str, list[str]] = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{flag} {assignment}: should be {form}")
        values.setdefault(key.strip(), []).append(value)
    return values
