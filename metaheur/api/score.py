"""`metaheur score`: scores a given solution."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from metaheur.api.solve import Start, solve
from metaheur.common.command import as_command
from metaheur.core.conventions import SCORING_PRESET
from metaheur.core.result import Result


@as_command
def score(
    instance: Any,
    solution: Start,
    problem: str | type | Mapping[str, Any] | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    track: bool = True,
    workspace: str | Path | None = None,
) -> Result:
    """Score a given solution, without searching.

    Args:
        instance: The path of an instance file, or what the problem takes in its place, such as a cost function.
        solution: A file, a result, a result's `solution`, or a list or an array, as for the `start` of `solve`.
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
        >>> metaheur.score(cost, [1, 0, 2, 3], problem, track=False).objective
        2.0
    """
    return solve(
        instance, problem, SCORING_PRESET, overrides=overrides, start=solution, track=track, workspace=workspace
    )
