"""`metaheur compare`, and the report with which an experiment ends."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd
from filelock import Timeout

from metaheur.analysis.comparison import Comparison, analyse, comparison_report
from metaheur.analysis.reading import read_reference, read_results
from metaheur.analysis.report import Report
from metaheur.common.errors import InputError, errors_in
from metaheur.config.identity import fingerprint
from metaheur.io.input_file import InputFile
from metaheur.storage.journal import JOURNAL_FILE, Journal
from metaheur.storage.old_folders import open_outputs
from metaheur.storage.records import group_record, package_versions
from metaheur.storage.reports import compare_journal, save_report, with_report
from metaheur.storage.results_table import open_journal
from metaheur.storage.workspace import find_workspace, make_folder
from metaheur.storage.yaml_writing import yaml_text
from metaheur.tracking.delivery import deliver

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
        comparison, report = compare_journal(source, known)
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
