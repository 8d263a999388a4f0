"""`metaheur score`: scores a given solution."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from metaheur.api.solve import solve
from metaheur.core.result import Result


def score(
    instance: Any,
    solution: str | Path | Mapping[str, Any],
    problem: str | type | Mapping[str, Any] | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    track: bool = True,
    workspace: str | Path | None = None,
) -> Result:
    """Score a given solution, a file or what a result holds, without searching."""
    return solve(instance, problem, "as-given", overrides=overrides, start=solution, track=track, workspace=workspace)
