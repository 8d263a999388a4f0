"""`metaheur compare`, and the report with which an experiment ends."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from filelock import Timeout

from metaheur.analysis.comparison import Comparison, analyse, comparison_report
from metaheur.analysis.reading import read_reference, read_results
from metaheur.analysis.report import Report
from metaheur.analysis.runs import Runs
from metaheur.analysis.style import rendered
from metaheur.config.identity import fingerprint
from metaheur.config.job import Job
from metaheur.config.setup import errors_in
from metaheur.core.errors import InputError
from metaheur.core.files import InputFile
from metaheur.lab.delivery import deliver
from metaheur.lab.journal import JOURNAL_FILE, Journal, Record
from metaheur.lab.old_folders import open_outputs
from metaheur.lab.outputs import Outputs
from metaheur.lab.records import group_record, package_versions
from metaheur.lab.results import as_frame, open_journal, planned_runs
from metaheur.lab.workspace import find_workspace, make_folder, save, yaml_text

REPORT_FILE = "report.html"
_MOST_DRAWN = 12
_MOST_TRACES = 10_000

log = logging.getLogger("metaheur")


def compare(
    results: str | Path | pd.DataFrame,
    *,
    maximize: bool | None = None,
    reference: str | Path | Mapping[str, float] | None = None,
    workspace: str | Path | None = None,
    track: bool = True,
) -> Comparison:
    """Compare the algorithms of an experiment, given by name, or of any table of results, and write a report.

    A table is minimised unless `maximize` or a column of that name says otherwise. `reference` has best known values.
    """
    root = find_workspace(workspace)
    known = read_reference(InputFile.open(reference)) if isinstance(reference, str | Path) else reference
    if isinstance(results, pd.DataFrame):
        table = results.drop(columns=["trace", "solution", "metrics"], errors="ignore").to_csv(index=False)
        source: InputFile | Journal = InputFile(Path("table.csv"), table.encode())
    else:
        source = _find(Path(results), root)
    if isinstance(source, InputFile):
        name, (comparison, report) = (
            f"{source.path.stem.lstrip('.')[:100]}-comparison",
            _of_table(source, maximize, known or {}),
        )
        group = group_record(fingerprint([source, maximize, known])[:32], "comparison", name)
    else:
        if maximize not in (None, source["plan"]["maximize"]):
            raise InputError(f"{source.folder}: an experiment's problem decides whether it is maximised")
        comparison, report = _of_journal(source, known)
        name, group = source.folder.name, source.get("experiment") or {}
        if "study" in source["plan"]:  # its folder holds the report of the study
            name, group = f"{name}-comparison", group_record("comparison", "comparison", name)
    folder = make_folder(root / name)
    inputs = [Path(path) for path in (results, reference) if isinstance(path, str | Path)]
    page, files = save_report(open_outputs(folder, inputs), report)
    group = with_report(group, comparison, files)
    if track and "id" in group:
        with suppress(Timeout), Journal.writing(folder, name, wait=False) as journal:  # a live run logs its own
            journal.append(group)
            deliver(root, journal)
    return replace(comparison, report=page)


def report_experiment(journal: Journal, outputs: Outputs, cells: list[Job]) -> tuple[Comparison, list[str]]:
    """Returns the comparison and the names of its files. Solutions are drawn now, while the instances are at hand."""
    comparison, report = _of_journal(journal, None, {(cell.algorithm, cell.instance.name): cell for cell in cells})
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


def _find(given: Path, workspace: Path) -> InputFile | Journal:
    if given.is_file() or (given.suffix.lower() in (".csv", ".tsv", ".xlsx") and not (workspace / given).is_dir()):
        return InputFile.open(given)
    if len(given.parts) > 1 and (given / JOURNAL_FILE).exists() and given.resolve().parent == workspace.resolve():
        return open_journal(given.name, workspace)
    return open_journal(str(given), workspace)


def _of_table(file: InputFile, maximize: bool | None, reference: Mapping[str, float]) -> tuple[Comparison, Report]:
    frame = read_results(file)
    if maximize is None and frame.maximize.nunique() > 1:
        raise file.error("mixes runs that maximise with runs that minimise")
    with errors_in(file.path):
        comparison, runs, tests = analyse(
            frame, bool(frame.maximize.any()) if maximize is None else maximize, reference
        )
    report = comparison_report(f"Comparison of {file.path.name}", comparison, runs, tests)
    source = {"results": file.path.name, "sha256": file.digest, "maximize": runs.maximize}
    report.how_to_repeat(yaml_text(source), package_versions())
    return comparison, report


def _of_journal(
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
