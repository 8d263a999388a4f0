"""The commands that work on one instance."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import metaheur
from metaheur.cli import formatting, options
from metaheur.cli.runtime import Status, command
from metaheur.core.conventions import DEFAULT_PRESET


def solve(
    instance: options.Instance,
    problem: options.Problem = None,
    algorithm: options.Algorithm = DEFAULT_PRESET,
    assignments: options.Set = None,
    start: Annotated[Path | None, Option(help="A solution to start from. The answer is never worse.")] = None,
    seed: options.Seed = None,
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    evaluations: options.Evaluations = None,
    no_track: options.NoTrack = False,
    workspace: options.Workspace = None,
    as_json: options.Json = False,
) -> None:
    """Solve one instance."""
    with command(as_json) as answer:
        from metaheur.execution.in_process import Interrupted

        try:
            result = metaheur.solve(
                instance,
                problem,
                algorithm,
                overrides=options.overrides(assignments),
                start=start,
                seed=seed,
                seconds=seconds,
                iterations=iterations,
                evaluations=evaluations,
                track=not no_track,
                workspace=workspace,
            )
            status = Status.DONE if result.feasible else Status.INFEASIBLE
        except Interrupted as interruption:
            result = interruption.result
            status = Status.INTERRUPTED
        answer(result.to_dict(), lambda: formatting.solved(result))
        sys.exit(status)


def score(
    instance: options.Instance,
    solution: Annotated[Path, Argument(help="A solution file, such as a table of machine and loop.", readable=False)],
    problem: options.Problem = None,
    assignments: options.Set = None,
    no_track: options.NoTrack = False,
    workspace: options.Workspace = None,
    as_json: options.Json = False,
) -> None:
    """Score a given solution without searching."""
    with command(as_json) as answer:
        from metaheur.execution.in_process import Interrupted

        overrides = options.overrides(assignments)
        try:
            result = metaheur.score(
                instance, solution, problem, overrides=overrides, track=not no_track, workspace=workspace
            )
            status = Status.DONE if result.feasible else Status.INFEASIBLE
        except Interrupted as interruption:
            result = interruption.result
            status = Status.INTERRUPTED
        answer(result.to_dict(), lambda: formatting.solved(result))
        sys.exit(status)


def sweep(
    instance: options.Instance,
    values: Annotated[str, Argument(metavar="KEY=VALUES", help="As in problem.loops=2..6 or update.rho=0.5,0.9.")],
    problem: options.Problem = None,
    algorithm: options.Algorithm = DEFAULT_PRESET,
    assignments: options.Set = None,
    seed: options.Seed = None,
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    evaluations: options.Evaluations = None,
    no_track: options.NoTrack = False,
    workspace: options.Workspace = None,
    as_json: options.Json = False,
) -> None:
    """Solve once for each value of a setting, and tabulate."""
    with command(as_json) as answer:
        from metaheur.api.sweep import SweepInterrupted
        from metaheur.config.overrides import parse_sweep

        key, swept_values = parse_sweep(values)
        try:
            results = metaheur.sweep(
                instance,
                key,
                swept_values,
                problem,
                algorithm,
                overrides=options.overrides(assignments),
                seed=seed,
                seconds=seconds,
                iterations=iterations,
                evaluations=evaluations,
                track=not no_track,
                workspace=workspace,
            )
            if results.keys() != set(swept_values):
                status = Status.RUN_FAILED
            elif any(result.feasible for result in results.values()):
                status = Status.DONE
            else:
                status = Status.INFEASIBLE
        except SweepInterrupted as interruption:
            results = interruption.results
            status = Status.INTERRUPTED
        documents = [{key: value} | result.to_dict() for value, result in results.items()]
        answer(documents, lambda: formatting.swept(key, results))
        sys.exit(status)
