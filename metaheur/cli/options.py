"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Config = Annotated[Path, Argument(help="A YAML config.", show_default=False, readable=False)]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override a setting, as in constructor.alpha=2. May be repeated."),
]
Workspace = Annotated[Path | None, Option(help="Where output goes. By default METAHEUR_WORKSPACE, or else ./runs.")]
Workers = Annotated[int | None, Option(help="Worker processes. By default, one for each core.")]
NoTrack = Annotated[bool, Option("--no-track", help="Leave MLflow out.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]
