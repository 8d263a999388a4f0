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


def compare(
    results: Results = None,
    columns: Columns = None,
    where: Where = None,
    means: Means = None,
    maximize: Maximize = None,
    reference: Reference = None,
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
