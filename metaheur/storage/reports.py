"""Makes the report of an experiment from its journal, and saves reports."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from metaheur.analysis.comparison import Comparison, analyse, comparison_report
from metaheur.analysis.report import Report
from metaheur.analysis.runs import Runs
from metaheur.analysis.style import rendered
from metaheur.common.errors import InputError
from metaheur.config.job import Job
from metaheur.storage.journal import Journal, Record
from metaheur.storage.outputs import Outputs
from metaheur.storage.results_table import as_frame, planned_runs
from metaheur.storage.workspace import make_folder, save
from metaheur.storage.yaml_writing import yaml_text

log = logging.getLogger("metaheur")


REPORT_FILE = "report.html"


_MOST_DRAWN = 12


_MOST_TRACES = 10_000


def report_experiment(journal: Journal, outputs: Outputs, cells: list[Job]) -> tuple[Comparison, list[str]]:
    """Returns the comparison and the names of its files. Solutions are drawn now, while the instances are at hand."""
    comparison, report = compare_journal(journal, None, {(cell.algorithm, cell.instance.name): cell for cell in cells})
    page, files = save_report(outputs, report)
    return replace(comparison, report=page), files


def remove_report(outputs: Outputs) -> None:
    outputs.remove(REPORT_FILE, "figures", "tables")


def save_report(outputs: Outputs, report: Report) -> tuple[Path, list[str]]:
    """Write a report in place of the earlier one. Returns its page, and the names of its files and subfolders."""
    files = report.files()
    remove_report(outputs)
    paths = outputs.write_all(files)
    return paths[REPORT_FILE], sorted({path.relative_to(outputs.folder).parts[0] for path in paths.values()})


def with_report(group: Record, comparison: Comparison, files: list[str]) -> Record:
    return group | {"files": sorted({*group.get("files", []), *files}), "tags": {"verdict": comparison.verdict[0]}}


def compare_journal(
    journal: Journal, reference: Mapping[str, float] | None, cells: Mapping[tuple[str, str], Job] | None = None
) -> tuple[Comparison, Report]:
    plan = journal["plan"]
    chosen = [cell for cell in plan["cells"] if "study" not in plan or cell["algorithm"] in ("start", "tuned")]
    planned = sum(len(cell["runs"]) for cell in chosen)
    frame = as_frame(planned_runs(journal, chosen), solutions=False, trace_every=-(-planned // _MOST_TRACES))
    if frame.empty:
        raise InputError(
            f"{journal.folder}: has no {'test of a tuned configuration' if 'study' in plan else 'runs'} yet"
        )
    comparison, runs, tests = analyse(
        frame, plan["maximize"], plan.get("reference", {}) if reference is None else reference
    )
    if "study" in plan:
        comparison.cautions.append(
            "These tests go by ranks. The study's own verdict is on the mean gain, and may differ."
        )
    if len(frame) < planned:
        comparison.cautions.insert(0, f"The experiment is not finished: {len(frame):,} of {planned:,} runs are there.")
    report = comparison_report(f"Experiment {journal.folder.name}", comparison, runs, tests)
    _add_solutions(report, journal, runs, cells or {})
    examples = (journal[record_id] for record_id in frame.groupby("algorithm").id.first())
    versions = {
        name: version for record in examples for name, version in (record["versions"] | record["plugins"]).items()
    }
    report.how_to_repeat(yaml_text(plan["config"]), versions)
    return comparison, report


def _add_solutions(report: Report, journal: Journal, runs: Runs, cells: Mapping[tuple[str, str], Job]) -> None:
    """Pictures are kept by run id, so that a later `compare` needs neither the instances nor the plugins."""
    ended = runs.frame[runs.frame.objective.notna()].sort_values("cost", kind="stable").drop_duplicates("instance")
    best, pictures = ended.set_index("instance"), []
    for number, instance in enumerate((name for name in runs.instances[:_MOST_DRAWN] if name in best.index), 1):
        run = best.loc[instance]
        path = journal.folder / ".pictures" / f"{run.id}.png"
        if not path.exists() and (cell := cells.get((run.algorithm, instance))):
            _draw(cell, journal[run.id]["result"]["solution"], path)
        if path.exists():
            state = "" if np.isfinite(run.cost) else ", infeasible"
            pictures.append(
                (
                    f"solution-{number}",
                    f"{instance}: {run.objective:,.10g}{state}, by {run.algorithm} with seed {run.seed}.",
                    path,
                )
            )
    if pictures:
        report.section(
            "Best solutions", f"Of the first {_MOST_DRAWN} instances." if len(runs.instances) > _MOST_DRAWN else ""
        )
    for name, caption, path in pictures:
        report.picture(name, caption, path.read_bytes(), "png")


def _draw(cell: Job, solution: Record, path: Path) -> None:
    try:
        problem = cell.load_problem()
        picture = rendered(partial(problem.draw, problem.parse(solution)))
    except Exception as error:  # a plugin's picture is not worth the report
        log.warning("The best solution of %s cannot be drawn: %s: %s", cell.instance.name, type(error).__name__, error)
        return
    if picture:
        save(make_folder(path.parent) / path.name, picture)
