"""`metaheur score`: scores a given solution."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from metaheur.api.solve import solve
from metaheur.common.command import as_command
from metaheur.core.conventions import SCORING_PRESET
from metaheur.core.result import Result


@as_command
def score(
    instance: Any,
    solution: str | Path | Mapping[str, Any],
    problem: str | type | Mapping[str, Any] | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    track: bool = True,
    workspace: str | Path | None = None,
) -> Result:
    """Score a given solution, without searching.

    Args:
        instance: The path of an instance file, or what the problem takes in its place, such as a cost function.
        solution: The path of a solution file, or a result's `solution`.
        problem: A problem's name, its class, or a mapping of `name` and settings. By default, the file's ending
            decides.
        overrides: Values for dotted keys, as `--set` takes them: `{"problem.loops": 4}`.
        track: Whether to save the run in the workspace and send it to MLflow. Without it, no files are written.
        workspace: The folder for output. By default METAHEUR_WORKSPACE, or else ./runs.

    Returns:
        A result with the solution's objective, and the constraints that it breaks.

    Raises:
        InputError: If the instance, the solution or a setting is not valid.

    Example:
        >>> def cost(order):
        ...     return abs(order - range(len(order))).sum()
        >>> problem = {"name": "permutation", "items": 4}
        >>> found = metaheur.solve(cost, problem, iterations=5, track=False)
        >>> metaheur.score(cost, found.solution, problem, track=False).objective == found.objective
        True
    """
    return solve(
        instance, problem, SCORING_PRESET, overrides=overrides, start=solution, track=track, workspace=workspace
    )
