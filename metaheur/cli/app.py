"""The `metaheur` program and its commands. Nothing heavy is imported until a command runs."""

import atexit
import gc
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

import metaheur
from metaheur.cli import comparing, formatting, solving
from metaheur.cli.options import Config, Json, NoTrack, Scheduler, Set, Workers, Workspace, overrides
from metaheur.cli.runtime import Status, command
from metaheur.common.garbage import collect_garbage_seldom

app = Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"metaheur {metaheur.__version__}")
        raise Exit


@app.callback()
def _options(
    version: Annotated[bool, Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Assemble a metaheuristic from parts, tune it, compare variants, and find every run again."""


@app.command()
def init(folder: Annotated[Path, Argument(help="By default, the current folder.")] = Path()) -> None:
    """Write example configs and plants into a folder."""
    with command() as answer:
        written = metaheur.init(folder)
        answer(None, lambda: formatting.initialised(folder, written))


for _command in (solving.inspect, solving.solve, solving.score, solving.sweep):
    app.command()(_command)


@app.command()
def run(
    config: Config,
    assignments: Set = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Check the plan and print its size.")] = False,
    no_track: NoTrack = False,
    workspace: Workspace = None,
    as_json: Json = False,
) -> None:
    """Run an experiment, or what is missing of it."""
    with command(as_json, resumes=True) as answer:
        if dry_run:
            size = metaheur.dry_run(config, overrides=overrides(assignments), workers=workers, workspace=workspace)
            answer(size, lambda: formatting.planned(size))
            return
        result = metaheur.run(
            config,
            overrides=overrides(assignments),
            workers=workers,
            scheduler=scheduler,
            workspace=workspace,
            track=not no_track,
        )
        answer(result.to_dict(), lambda: formatting.experiment(result))
        sys.exit(Status.RUN_FAILED if result.failed else Status.DONE)


@app.command()
def tune(
    config: Config,
    assignments: Set = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_track: NoTrack = False,
    workspace: Workspace = None,
    as_json: Json = False,
) -> None:
    """Tune an algorithm's parameters, and write best.yaml."""
    with command(as_json, resumes=True) as answer:
        result = metaheur.tune(
            config,
            overrides=overrides(assignments),
            workers=workers,
            scheduler=scheduler,
            workspace=workspace,
            track=not no_track,
        )
        answer(result.to_dict(), lambda: formatting.study(result))
        succeeded = result.best is not None and not result.failed
        sys.exit(Status.DONE if succeeded else Status.RUN_FAILED)


app.command()(comparing.compare)


@app.command()
def plugins(
    name: Annotated[str | None, Argument(help="A plugin's name, or a kind such as update.")] = None,
    as_json: Json = False,
) -> None:
    """List the problems, presets and parts, or show one's parameters."""
    with command(as_json) as answer:
        found = metaheur.plugins(name)
        describe = formatting.plugin_details if name else formatting.plugin_list
        answer(found, lambda: describe(found))


@app.command()
def check(
    role: Annotated[
        str, Argument(help="problem, initializer, constructor, repair, improve, update, or a kind of operator.")
    ],
    plugin: Annotated[str, Argument(help="Its name, or file.py:Class.")],
    problem: Annotated[str | None, Option(help="Try a part on this problem alone.")] = None,
    instance: Annotated[Path | None, Option(help="Try it on this instance, not on the problem's examples.")] = None,
) -> None:
    """Check that a plugin keeps to its role."""
    with command() as answer:
        tried = metaheur.check(role, plugin, problem, instance)
        answer(None, lambda: f"{plugin} passes as {role} on: {', '.join(tried)}")


@app.command()
def ui(port: Annotated[int, Option(help="The port on 127.0.0.1.")] = 5000, workspace: Workspace = None) -> None:
    """Browse the runs in MLflow."""
    with command():
        sys.exit(metaheur.ui(workspace=workspace, port=port))


@app.command()
def sync(workspace: Workspace = None) -> None:
    """Send MLflow the runs that it lacks."""
    with command() as answer:
        if not metaheur.sync(workspace):
            sys.exit(Status.RUN_FAILED)
        answer(None, lambda: "MLflow has every run of this workspace.")


def main() -> None:
    """Run the command that the program's arguments name."""
    collect_garbage_seldom()
    atexit.register(gc.freeze)  # a last search for garbage would only delay the exit
    app(prog_name="metaheur")
