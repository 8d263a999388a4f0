"""The commands that work on one instance."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import metaheur
from metaheur.cli import formatting, options
from metaheur.cli.runtime import Answer, Status, command
from metaheur.common.command import as_command
from metaheur.core.conventions import DEFAULT_PRESET, SCORING_PRESET

if TYPE_CHECKING:
    from metaheur.config.job import Job
    from metaheur.core.result import Result


def inspect(
    instance: options.Instance,
    problem: options.Problem = None,
    assignments: options.Set = None,
    write: Annotated[Path | None, Option(help="Save what was read as a .json or .yaml file.", readable=False)] = None,
    as_json: options.Json = False,
) -> None:
    """Show what is read from an instance, without solving it."""
    with command(as_json) as answer:
        inspection = metaheur.inspect(instance, problem, overrides=options.overrides(assignments))
        text = inspection.summary
        if write is not None:
            text += f"\n\nWrote {inspection.write(write)}"
        answer(inspection.to_dict(), lambda: text)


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
        from metaheur.api.solve import budget_overrides, job_to_solve

        overrides = options.overrides(assignments) | budget_overrides(seconds, iterations, evaluations)
        make_job = partial(job_to_solve, instance, problem, algorithm, overrides, start, seed)
        sys.exit(_solve_and_answer(make_job, not no_track, workspace, answer, as_json))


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
        from metaheur.api.solve import job_to_solve

        overrides = options.overrides(assignments)
        make_job = partial(job_to_solve, instance, problem, SCORING_PRESET, overrides, solution, seed=None)
        sys.exit(_solve_and_answer(make_job, not no_track, workspace, answer, as_json))


@as_command
def _solve_and_answer(
    make_job: Callable[[], "Job"], track: bool, workspace: Path | None, answer: Answer, as_json: bool
) -> Status:
    """Print the result as soon as there is one, since drawing it and sending it to MLflow take seconds."""
    from metaheur.execution.in_process import Interrupted, solve_job

    has_answered = False

    def announce(result: "Result") -> None:
        nonlocal has_answered
        has_answered = True
        answer(result.to_dict(), lambda: formatting.solved(result))

    try:
        result = solve_job(make_job(), track, workspace, announce=announce)
        status = Status.DONE if result.feasible else Status.INFEASIBLE
    except Interrupted as interruption:
        result = interruption.result
        status = Status.INTERRUPTED
    if not has_answered:  # Ctrl-C came just before
        announce(result)
    folder = result.folder
    if folder and not as_json:
        answer(None, lambda: formatting.saved(folder))
    return status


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
