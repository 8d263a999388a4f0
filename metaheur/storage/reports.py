"""Makes the report of an experiment from its journal, and saves reports."""

import logging
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from metaheur.analysis.comparison import Comparison, analyse
from metaheur.analysis.comparison_report import comparison_report
from metaheur.analysis.reading.source import Source
from metaheur.analysis.report import PAPER_FILE, Report
from metaheur.analysis.report_options import ReportOptions
from metaheur.analysis.runs import Runs
from metaheur.analysis.style import rendered
from metaheur.analysis.tolerance import Tolerance
from metaheur.common.errors import InputError
from metaheur.config.job import Job
from metaheur.io.yaml_writing import yaml_text
from metaheur.storage.journal import Journal
from metaheur.storage.outputs import Outputs
from metaheur.storage.record_types import GroupRecord
from metaheur.storage.records import result_of
from metaheur.storage.results_table import as_frame
from metaheur.storage.watched_sections import add_watched
from metaheur.storage.workspace import make_folder, save

REPORT_FILE = "report.html"
_MAX_DRAWN_INSTANCES = 12
_MAX_TRACES = 10_000
_LABELS_OF_TEST = ("start", "tuned")

Jobs = Mapping[tuple[str, str], Job]
"""A job for each algorithm on each instance, by their labels. It can load the instance, to draw a solution."""

log = logging.getLogger("metaheur")


class _Picture(NamedTuple):
    name: str
    caption: str
    path: Path


def report_experiment(journal: Journal, outputs: Outputs, cells: list[Job]) -> tuple[Comparison, list[str]]:
    """Write the report of an experiment that has just run. Returns the comparison and the names of its files.

    The best solutions are drawn here, while the instances are at hand.
    """
    jobs = {(job.algorithm, job.instance.name): job for job in cells}
    source = experiment_source(journal)
    comparison, report = compare_source(source, f"Experiment {source.name}", journal, jobs)
    report.how_to_repeat(yaml_text(journal.plan()["config"]), versions_in(journal, source))
    page, files = save_report(outputs, report)
    return replace(comparison, report=page), files


def remove_report(outputs: Outputs) -> None:
    """Delete the report with its figures and tables, except for files that the user has edited."""
    outputs.remove(REPORT_FILE, PAPER_FILE, "figures", "tables")


def save_report(outputs: Outputs, report: Report) -> tuple[Path, list[str]]:
    """Write a report in place of the earlier one. Returns its page, and the names of its files and subfolders."""
    files = report.files()
    remove_report(outputs)
    paths = outputs.write_all(files)

    relative_paths = [path.relative_to(outputs.folder) for path in paths.values()]
    top_names = {path.parts[0] for path in relative_paths}
    return paths[REPORT_FILE], sorted(top_names)


def with_report(group: GroupRecord, comparison: Comparison, files: list[str]) -> GroupRecord:
    """A copy of the group's record, with the report's files as artifacts and its verdict as the tag."""
    reported = group.copy()
    reported["files"] = sorted({*group["files"], *files})
    reported["tags"] = {"verdict": comparison.verdict[0]}
    return reported


def experiment_source(journal: Journal, all_traces: bool = False) -> Source:
    """The runs of an experiment, or those of the starting and the tuned configuration of a study.

    Of very many runs, only a sample keeps its traces, unless `all_traces` is true.
    """
    plan = journal.plan()
    is_study = "study" in plan
    cells = plan["cells"]
    if is_study:
        cells = [cell for cell in cells if cell["algorithm"] in _LABELS_OF_TEST]

    planned = sum(len(cell["runs"]) for cell in cells)
    trace_every = 1 if all_traces else math.ceil(planned / _MAX_TRACES)
    frame = as_frame(journal, cells, details=False, trace_every=trace_every)
    if frame.empty:
        missing = "test of a tuned configuration" if is_study else "runs"
        raise InputError(f"{journal.folder}: has no {missing} yet")
    frame["failed"] = frame.stopped == "failed"

    cautions = []
    if len(frame) < planned:
        cautions.append(f"The experiment is not finished: {len(frame):,} of {planned:,} runs are there.")
    if is_study:
        cautions.append("These tests go by ranks. The study's own verdict is on the mean gain, and may differ.")
    reference = plan.get("reference", {})
    return Source(journal.folder.name, frame, cautions=cautions, reference=reference, maximize=plan["maximize"])


def compare_source(
    source: Source,
    title: str,
    journal: Journal | None = None,
    jobs: Jobs | None = None,
    tolerance: Tolerance | None = None,
    options: ReportOptions | None = None,
) -> tuple[Comparison, Report]:
    """Compare a source's algorithms. If all runs are one journal's, the report shows their best solutions."""
    comparison, runs, tests = analyse(source.frame, bool(source.maximize), source.reference, tolerance)
    comparison.cautions[:0] = source.cautions
    report = comparison_report(title, comparison, runs, tests, options)
    if journal is not None:
        add_watched(report, journal, runs.frame)
        _add_solutions(report, journal, runs, jobs or {})
    return replace(comparison, _figures=report.figures), report


def versions_in(journal: Journal, source: Source) -> dict[str, str]:
    """The versions of the packages and plugins that the algorithms of an experiment used."""
    versions: dict[str, str] = {}
    for record_id in source.frame.groupby("algorithm").id.first():
        record = journal.run(record_id)
        versions.update(record["versions"])
        versions.update(record["plugins"])
    return versions


def _add_solutions(report: Report, journal: Journal, runs: Runs, jobs: Jobs) -> None:
    pictures = list(_best_pictures(journal, runs, jobs))
    if not pictures:
        return

    note = ""
    if len(runs.instances) > _MAX_DRAWN_INSTANCES:
        note = f"Of the first {_MAX_DRAWN_INSTANCES} instances."
    report.section("Best solutions", note)
    for picture in pictures:
        report.picture(picture.name, picture.caption, picture.path.read_bytes(), "png")


def _best_pictures(journal: Journal, runs: Runs, jobs: Jobs) -> Iterator[_Picture]:
    """Pictures are kept by run id, so that a later `compare` needs neither the instances nor the plugins."""
    solved = runs.frame[runs.frame.objective.notna()]
    best_first = solved.sort_values("cost", kind="stable")
    best_runs = best_first.drop_duplicates("instance").set_index("instance")
    instances = [name for name in runs.instances[:_MAX_DRAWN_INSTANCES] if name in best_runs.index]

    for number, instance in enumerate(instances, 1):
        run = best_runs.loc[instance]
        path = journal.folder / ".pictures" / f"{run.id}.png"
        job = jobs.get((run.algorithm, instance))
        if job and not path.exists():
            result = result_of(journal.run(run.id))
            _draw(job, result["solution"], path)
        if path.exists():
            yield _Picture(f"solution-{number}", _caption(instance, run), path)


def _caption(instance: str, run: Any) -> str:
    """`run` is a row of the table of runs."""
    objective = f"{run.objective:,.10g}"
    if not math.isfinite(run.cost):
        objective += ", infeasible"
    return f"{instance}: {objective}, by {run.algorithm} with seed {run.seed}."


def _draw(job: Job, description: dict[str, Any], path: Path) -> None:
    try:
        problem = job.load_problem()
        solution = problem.parse(description)
        picture = rendered(partial(problem.draw, solution))
    except Exception as error:  # a plugin's picture is not worth the report
        log.warning("The best solution of %s cannot be drawn: %s: %s", job.instance.name, type(error).__name__, error)
        return
    if picture:
        make_folder(path.parent)
        save(path, picture)
