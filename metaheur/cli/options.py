"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

Config = Annotated[Path, Argument(help="A YAML config.", show_default=False, readable=False)]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override a setting, as in constructor.alpha=2. May be repeated."),
]
Workspace = Annotated[Path | None, Option(help="Where output goes. By default METAHEUR_WORKSPACE, or else ./runs.")]
Workers = Annotated[int | None, Option(help="Worker processes. By default, one for each core.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")]
NoTrack = Annotated[bool, Option("--no-track", help="Leave MLflow out. A single solve then saves no files.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]
Instance = Annotated[Path, Argument(help="The instance file.", readable=False)]
Problem = Annotated[str | None, Option(help="A problem's name. By default, the file's ending decides.")]
Algorithm = Annotated[str, Option(metavar="PRESET|FILE", help="A preset, or a file such as best.yaml.")]
Seed = Annotated[int | None, Option(help="By default 1.")]
Seconds = Annotated[float | None, Option(help="Time budget. Any budget here replaces the preset's.")]
Iterations = Annotated[int | None, Option(help="Iteration budget.")]
Evaluations = Annotated[int | None, Option(help="Evaluation budget.")]


def overrides(assignments: list[str] | None) -> dict[str, Any]:
    """Turn the KEY=VALUE texts of `--set` into a mapping of dotted keys to values."""
    from metaheur.config.overrides import parse_assignments

    return parse_assignments(assignments or [])
