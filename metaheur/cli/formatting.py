"""What the commands print for people."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterable, Sequence
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from metaheur import Comparison, ExperimentResult, Result, StudyResult


def columns(rows: Iterable[Sequence[Any]], indent: str = "") -> str:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def initialised(folder: Path, written: list[Path]) -> str:
    tries = (
        f"solve {folder / 'plants/gearbox.yaml'}",
        f"run {folder / 'configs/demo.yaml'}",
        f"tune {folder / 'configs/alpha-beta-rho.yaml'}",
        "ui",
    )
    done = f"Wrote {len(written)} files." if written else "The examples are there already, and were left as they are."
    return "\n  metaheur ".join([f"{done} Try:", *tries])


def solved(result: Result) -> str:
    verdict = (
        "feasible"
        if result.feasible
        else "INFEASIBLE"
        if result.algorithm == "as-given"
        else "INFEASIBLE: the nearest that was found"
    )
    lines = [
        f"{result.instance} ({result.problem}): objective {result.objective:,.10g}, {verdict}",
        f"{result.algorithm}, seed {result.seed}: {result.iterations:,} iterations, "
        f"{result.evaluations:,} evaluations, {result.seconds:.2f} s, stopped by: {result.stopped}",
        "",
        result.summary,
    ]
    if "start_objective" in result.metrics and result.algorithm != "as-given":
        lines += ["", _saving(result)]
    if result.folder:
        files = sorted(path.name for path in result.folder.glob("[!.]*") if path.suffix != ".jsonl")
        lines += ["", f"Saved in {result.folder}: {', '.join(files)}"]
    return "\n".join(lines)


def _saving(result: Result) -> str:
    before = result.metrics["start_objective"]
    gain = result.objective - before if result.maximize else before - result.objective
    share = f" ({abs(gain / before):.1%})" if before else ""
    start = f"The start scores {before:,.10g}{'' if result.metrics['start_feasible'] else ' and is infeasible'}."
    if gain < 0:
        return f"{start} Keeping to the constraints better costs {-gain:,.10g}{share}."
    return f"{start} {'Gain' if result.maximize else 'Saving'}: {gain:,.10g}{share}."


def swept(key: str, results: dict[Any, Result]) -> str:
    first = next(iter(results.values())).metrics
    metrics = [name for name, value in first.items() if not isinstance(value, list | dict)]
    rows = [
        (value, _cell(r.objective), _feasibility(r), *(_cell(r.metrics.get(name)) for name in metrics))
        for value, r in results.items()
    ]
    folders = [f"{key}={value}: {result.folder}" for value, result in results.items() if result.folder]
    table = columns([(key, "objective", "feasible", *metrics), *rows])
    return "\n".join([table, "", *folders]) if folders else table


def _feasibility(result: Result) -> str:
    return "yes" if result.feasible else f"no: {', '.join(result.violations)}"


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{round(value, 1):,.12g}" if abs(value) >= 100 else f"{value:.4g}"
    return "-" if value is None else str(value)


def planned(size: dict[str, Any]) -> str:
    text = "{name}: {algorithms} algorithms × {instances} instances × {seeds} seeds = {runs:,} runs, {missing:,} to do."
    if size["seconds"] is None:
        return f"{text.format(**size)} Without time budgets, their duration is not known."
    duration = timedelta(seconds=round(size["seconds"]))
    return f"{text.format(**size)} On {size['workers']} workers: {size['seconds']:,.0f} s ({duration})."


def experiment(result: ExperimentResult) -> str:
    lines = [f"{result.name}: {result.runs:,} runs, of which {result.reused:,} were there already."]
    if result.failed:
        lines.append(f"{result.failed:,} FAILED. Their tracebacks are in {result.folder / 'journal.jsonl'}.")
    lines.append(f"Results: {result.results_file or result.folder / 'journal.jsonl'}")
    return "\n".join(lines + (["", compared(result.comparison)] if result.comparison else []))


def compared(comparison: Comparison) -> str:
    rows = [
        (
            row["algorithm"],
            _cell(row["mean_rank"]),
            f"{row['feasible_rate']:.0%}",
            _cell(row["mean_gap"]),
            _cell(row["seconds"]),
        )
        for row in comparison.algorithms
    ]
    table = columns([("algorithm", "mean rank", "feasible", f"% from {comparison.gaps_to}", "seconds"), *rows])
    notes = [f"Note: {caution}" for caution in comparison.cautions]
    return "\n".join([*comparison.verdict, *notes, "", table, "", f"Report: {comparison.report}"])


def study(result: StudyResult) -> str:
    lines = [*result.verdict, ""]
    if result.best:
        start = result.trials[0]["point"]
        rows = [(name, _cell(start.get(name)), _cell(value)) for name, value in result.best.items()]
        lines += [columns([("parameter", "start", "chosen"), *rows]), ""]
    if result.best_file:
        lines.append(f"Use it with --algorithm {result.best_file}")
    if result.report:
        lines.append(f"Report: {result.report}")
    return "\n".join(lines)


def plugin_list(plugins: list[dict[str, Any]]) -> str:
    rows = [
        (
            p["kind"],
            p["name"],
            " ".join(p.get("problems", [])),
            f"BROKEN: {p['error']}" if "error" in p else p["description"],
        )
        for p in plugins
    ]
    return columns([("KIND", "NAME", "FOR", "WHAT"), *rows]) + "\n\n`metaheur plugins NAME` shows the parameters."


def plugin_details(plugins: list[dict[str, Any]]) -> str:
    return "\n\n".join(map(_plugin, plugins))


def _plugin(plugin: dict[str, Any]) -> str:
    problems = f", for {', '.join(plugin['problems'])}" if plugin.get("problems") else ""
    lines = [f"{plugin['name']}: {plugin['kind']} from {plugin['package']}{problems}"]
    lines.append(f"  BROKEN: {plugin['error']}" if "error" in plugin else f"  {plugin['description']}")
    lines += [f"  {key}: {json.dumps(value)}" for key, value in plugin.get("config", {}).items()]
    for parameter in plugin.get("parameters", []):
        default = "required" if parameter["required"] else f"= {json.dumps(parameter['default'], default=str)}"
        notes = [parameter["range"], f"tuned over {tuning_range(parameter['tune'])}" if parameter["tune"] else ""]
        lines.append(
            f"  {parameter['name']} {default}" + (f"  ({'; '.join(filter(None, notes))})" if any(notes) else "")
        )
        lines += textwrap.wrap(parameter["description"], 100, initial_indent=" " * 6, subsequent_indent=" " * 6)
    return "\n".join(lines)


def tuning_range(space: Any) -> str:
    if isinstance(space, list):
        return json.dumps(space)
    return f"{space['low']:g} to {space['high']:g}{', log' if space['log'] else ''}"
