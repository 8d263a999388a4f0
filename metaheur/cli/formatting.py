"""What the commands print for people. Each function returns the text for one kind of result."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterable, Sequence
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from metaheur.core.conventions import SCORING_PRESET

if TYPE_CHECKING:
    from metaheur import Comparison, ExperimentResult, Result, StudyResult

_DESCRIPTION_WIDTH = 100
_DESCRIPTION_INDENT = " " * 6


def initialised(folder: Path, written: list[Path]) -> str:
    """Say what `init` wrote, and suggest commands to try."""
    done = f"Wrote {len(written)} files." if written else "The examples are there already, and were left as they are."
    lines = [
        f"{done} Try:",
        f"  metaheur solve {folder / 'plants/gearbox.yaml'}",
        f"  metaheur run {folder / 'configs/demo.yaml'}",
        f"  metaheur tune {folder / 'configs/alpha-beta-rho.yaml'}",
        "  metaheur ui",
    ]
    return "\n".join(lines)


def solved(result: Result) -> str:
    """Describe the result of `solve` or `score`."""
    was_searched = result.algorithm != SCORING_PRESET
    if result.feasible:
        verdict = "feasible"
    elif was_searched:
        verdict = "INFEASIBLE: the nearest that was found"
    else:
        verdict = "INFEASIBLE"
    evaluations = "uncounted" if result.evaluations is None else f"{result.evaluations:,}"

    lines = [
        f"{result.instance} ({result.problem}): objective {result.objective:,.10g}, {verdict}",
        f"{result.algorithm}, seed {result.seed}: {result.iterations:,} iterations, "
        f"{evaluations} evaluations, {result.seconds:.2f} s, stopped by: {result.stopped}",
        "",
        result.summary,
    ]
    if was_searched and "start_objective" in result.metrics:
        lines += ["", _change_from_start(result)]
    return "\n".join(lines)


def saved(folder: Path) -> str:
    """Name the files of a tracked solve, under its result."""
    visible = folder.glob("[!.]*")
    names = sorted(path.name for path in visible if path.suffix != ".jsonl")
    return f"\nSaved in {folder}: {', '.join(names)}"


def _change_from_start(result: Result) -> str:
    before = result.metrics["start_objective"]
    start = f"The start scores {before:,.10g}"
    if not result.metrics["start_feasible"]:
        start += " and is infeasible"

    gain = result.objective - before if result.maximize else before - result.objective
    share = f" ({abs(gain / before):.1%})" if before else ""
    if gain < 0:
        return f"{start}. Keeping to the constraints better costs {-gain:,.10g}{share}."
    word = "Gain" if result.maximize else "Saving"
    return f"{start}. {word}: {gain:,.10g}{share}."


def swept(key: str, results: dict[Any, Result]) -> str:
    """Tabulate the results of `sweep`, with a row for each value of the key."""
    first = next(iter(results.values()))
    metric_names = [name for name, value in first.metrics.items() if not isinstance(value, list | dict)]

    rows = [(key, "objective", "feasible", *metric_names)]
    for value, result in results.items():
        metrics = [_cell(result.metrics.get(name)) for name in metric_names]
        rows.append((value, _cell(result.objective), _feasibility(result), *metrics))

    lines = [_table(rows), *_least_feasible(key, results)]
    folders = [f"{key}={value}: {result.folder}" for value, result in results.items() if result.folder]
    if folders:
        lines += ["", *folders]
    return "\n".join(lines)


def _least_feasible(key: str, results: dict[Any, Result]) -> list[str]:
    """Where a setting must be large enough, as a number of vehicles must, say how large."""
    feasible = [value for value, result in results.items() if result.feasible]
    are_numbers = all(type(value) in (int, float) for value in results)
    if not are_numbers or not feasible or min(feasible) == min(results):
        return []
    return ["", f"The least value with a feasible solution is {key}={min(feasible)}."]


def _feasibility(result: Result) -> str:
    if result.feasible:
        return "yes"
    return f"no: {', '.join(result.violations)}"


def planned(size: dict[str, Any]) -> str:
    """Give the size of an experiment, as `dry_run` finds it."""
    form = "{name}: {algorithms} algorithms × {instances} instances × {seeds} seeds = {runs:,} runs, {missing:,} to do."
    count = form.format(**size)
    seconds = size["seconds"]
    if seconds is None:
        return f"{count} Without time budgets, their duration is not known."
    duration = timedelta(seconds=round(seconds))
    return f"{count} On {size['workers']} workers: {seconds:,.0f} s ({duration})."


def experiment(result: ExperimentResult) -> str:
    """Describe the result of `run`."""
    journal = result.folder / "journal.jsonl"
    lines = [f"{result.name}: {result.runs:,} runs, of which {result.reused:,} were there already."]
    if result.failed:
        lines.append(f"{result.failed:,} FAILED. Their tracebacks are in {journal}.")
    lines.append(f"Results: {result.results_file or journal}")
    if result.comparison:
        lines += ["", compared(result.comparison)]
    return "\n".join(lines)


def compared(comparison: Comparison) -> str:
    """Give a comparison's verdict, its cautions and a table of the algorithms."""
    gap = f"{comparison.gap_unit or 'difference'} from {comparison.gaps_to}"
    rows = [("algorithm", "beats", "mean rank", "feasible", gap, "seconds")]
    for summary in comparison.algorithms:
        row = (
            summary["algorithm"],
            summary["beats"],
            _cell(summary["mean_rank"]),
            f"{summary['feasible_rate']:.0%}",
            _cell(summary["mean_gap"]),
            _cell(summary["seconds"]),
        )
        rows.append(row)
    notes = [f"Note: {caution}" for caution in comparison.cautions]
    return "\n".join([*comparison.verdict, *notes, "", _table(rows), "", f"Report: {comparison.report}"])


def study(result: StudyResult) -> str:
    """Describe the result of `tune`."""
    from metaheur.analysis.ablation_table import ablation_table  # it is slow to import, and only a study needs it

    lines = [*result.verdict, ""]
    if result.ablation:
        steps = ablation_table(result.ablation)
        texts = [[cell.text for cell in row] for row in steps.cells]
        lines += [_table([steps.header, *texts]), *steps.caption.splitlines(), ""]
    if result.best:
        start = result.trials[0]["point"]
        rows = [("parameter", "start", "chosen")]
        for name, value in result.best.items():
            rows.append((name, _cell(start.get(name)), _cell(value)))
        lines += [_table(rows), ""]
    if result.gain and result.gain.is_loss:
        lines.append("Keep the starting configuration.")
    elif result.best_file and result.gain and not result.gain.low > 0:
        lines.append(f"It was not shown to beat the start. To try it, give --algorithm {result.best_file}")
    elif result.best_file:
        lines.append(f"Use it with --algorithm {result.best_file}")
    if result.report:
        lines.append(f"Report: {result.report}")
    return "\n".join(lines)


def plugin_list(plugins: list[dict[str, Any]]) -> str:
    """Tabulate plugins, with a line for each."""
    rows = [("KIND", "NAME", "FOR", "WHAT")]
    for plugin in plugins:
        problems = " ".join(plugin.get("problems", []))
        rows.append((plugin["kind"], plugin["name"], problems, _description(plugin)))
    return f"{_table(rows)}\n\n`metaheur plugins NAME` shows the parameters."


def plugin_details(plugins: list[dict[str, Any]]) -> str:
    """Describe plugins in full, with their parameters."""
    return "\n\n".join(_details(plugin) for plugin in plugins)


def _details(plugin: dict[str, Any]) -> str:
    heading = f"{plugin['name']}: {plugin['kind']} from {plugin['package']}"
    if plugin.get("problems"):
        heading += f", for {', '.join(plugin['problems'])}"

    lines = [heading, f"  {_description(plugin)}"]
    for key, value in plugin.get("config", {}).items():
        lines.append(f"  {key}: {json.dumps(value)}")
    for parameter in plugin.get("parameters", []):
        lines.append(f"  {_parameter_heading(parameter)}")
        lines += textwrap.wrap(
            parameter["description"],
            _DESCRIPTION_WIDTH,
            initial_indent=_DESCRIPTION_INDENT,
            subsequent_indent=_DESCRIPTION_INDENT,
        )
    return "\n".join(lines)


def _description(plugin: dict[str, Any]) -> str:
    if "error" in plugin:
        return f"BROKEN: {plugin['error']}"
    return plugin["description"]


def _parameter_heading(parameter: dict[str, Any]) -> str:
    if parameter["required"]:
        heading = f"{parameter['name']} required"
    else:
        heading = f"{parameter['name']} = {json.dumps(parameter['default'], default=str)}"

    notes = []
    if parameter["range"]:
        notes.append(parameter["range"])
    if parameter["tune"]:
        notes.append(f"tuned over {tuning_range(parameter['tune'])}")
    if parameter["varies"]:
        notes.append("may follow a schedule")
    if notes:
        heading += f"  ({'; '.join(notes)})"
    return heading


def tuning_range(space: Any) -> str:
    """Describe the values over which a parameter is tuned, which are a list or a range."""
    if isinstance(space, list):
        return json.dumps(space)
    text = f"{space['low']:g} to {space['high']:g}"
    if space["log"]:
        text += ", log"
    return text


def _table(rows: Iterable[Sequence[Any]]) -> str:
    from metaheur.common.text_table import text_table  # importing rich would slow the start of every command

    return text_table(rows)


def _cell(value: Any) -> str:
    if value is None:
        return "-"
    if not isinstance(value, float):
        return str(value)
    if abs(value) >= 100:
        return f"{round(value, 1):,.12g}"
    return f"{value:.4g}"
