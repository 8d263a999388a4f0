"""`metaheur.compare`, which compares the algorithms of an experiment or of any table of results."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from filelock import Timeout

from metaheur.analysis.comparison import Comparison, analyse
from metaheur.analysis.comparison_report import comparison_report
from metaheur.analysis.reading import read_reference, read_results
from metaheur.analysis.report import Report
from metaheur.common.command import as_command
from metaheur.common.errors import InputError, errors_in
from metaheur.config.identity import fingerprint
from metaheur.io.input_file import InputFile
from metaheur.storage.journal import JOURNAL_FILE, Journal
from metaheur.storage.old_folders import open_outputs
from metaheur.storage.record_types import GroupRecord
from metaheur.storage.records import group_record, package_versions
from metaheur.storage.reports import compare_journal, save_report, with_report
from metaheur.storage.results_table import open_journal
from metaheur.storage.workspace import find_workspace, make_folder
from metaheur.storage.yaml_writing import yaml_text
from metaheur.tracking.delivery import deliver

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
_LONGEST_STEM = 100


class _Compared(NamedTuple):
    """A comparison that is yet to be saved."""

    comparison: Comparison
    report: Report
    folder_name: str
    """The folder of the workspace that gets the report."""
    group: GroupRecord | None
    """The group that shows the report in MLflow, if there is one."""


@as_command
def compare(
    results: str | Path | pd.DataFrame,
    *,
    maximize: bool | None = None,
    reference: str | Path | Mapping[str, float] | None = None,
    workspace: str | Path | None = None,
    track: bool = True,
) -> Comparison:
    """Compare the algorithms of an experiment or of any table of results with statistical tests, and write a report.

    Args:
        results: The name of an experiment or a study, the path of a table (CSV, TSV or Excel), or a DataFrame. A
            table has a row for each run, and at least the columns `algorithm` and `objective`.
        maximize: Whether a higher objective is better. A table is minimised unless this or its column `maximize`
            says otherwise. In an experiment, the problem decides.
        reference: The best known objective of each instance, as a mapping or as the path of a table. The report
            measures gaps to these.
        workspace: The folder that holds the experiment and gets the report. The default is `$METAHEUR_WORKSPACE`, or
            else `runs`.
        track: Whether to send the report to MLflow.

    Returns:
        The verdict, the figures behind it and the path of the report.

    Raises:
        InputError: If there is no such experiment, a table cannot be read, or `maximize` contradicts the problem.

    Example:
        >>> import pandas as pd
        >>> table = pd.DataFrame({"algorithm": ["a", "a", "b", "b"], "objective": [10, 11, 20, 21]})
        >>> comparison = metaheur.compare(table, track=False)
        >>> [row["algorithm"] for row in comparison.algorithms]
        ['a', 'b']
    """
    root = find_workspace(workspace)
    best_known = _best_known(reference)
    source = _open_source(results, root)
    if isinstance(source, InputFile):
        compared = _compare_table(source, maximize, best_known)
    else:
        compared = _compare_experiment(source, maximize, best_known)

    folder = make_folder(root / compared.folder_name)
    inputs = [Path(given) for given in (results, reference) if isinstance(given, str | Path)]
    page, files = save_report(open_outputs(folder, inputs), compared.report)
    if track and compared.group:
        group = with_report(compared.group, compared.comparison, files)
        _track(group, root, compared.folder_name)
    return replace(compared.comparison, report=page)


def _best_known(reference: str | Path | Mapping[str, float] | None) -> Mapping[str, float] | None:
    if isinstance(reference, str | Path):
        return read_reference(InputFile.open(reference))
    return reference


def _open_source(results: str | Path | pd.DataFrame, workspace: Path) -> InputFile | Journal:
    """The table or the experiment's journal that `results` stands for."""
    if isinstance(results, pd.DataFrame):
        flat = results.drop(columns=["trace", "solution", "metrics"], errors="ignore")
        return InputFile(Path("table.csv"), flat.to_csv(index=False).encode())

    given = Path(results)
    if given.is_file():
        return InputFile.open(given)
    is_named_like_table = given.suffix.lower() in _TABLE_SUFFIXES
    if is_named_like_table and not (workspace / given).is_dir():
        return InputFile.open(given)  # its error says that the file is missing
    if _is_experiment_folder(given, workspace):
        return open_journal(given.name, workspace)
    return open_journal(str(given), workspace)


def _is_experiment_folder(path: Path, workspace: Path) -> bool:
    """Whether this is a path such as runs/name, and not a bare name."""
    if len(path.parts) <= 1 or not (path / JOURNAL_FILE).exists():
        return False
    return path.resolve().parent == workspace.resolve()


def _compare_table(file: InputFile, maximize: bool | None, best_known: Mapping[str, float] | None) -> _Compared:
    frame = read_results(file)
    is_maximized = maximize
    if is_maximized is None:
        if frame.maximize.nunique() > 1:
            raise file.error("mixes runs that maximise with runs that minimise")
        is_maximized = bool(frame.maximize.any())
    with errors_in(file.path):
        comparison, runs, tests = analyse(frame, is_maximized, best_known or {})

    report = comparison_report(f"Comparison of {file.path.name}", comparison, runs, tests)
    source = {"results": file.path.name, "sha256": file.digest, "maximize": runs.maximize}
    report.how_to_repeat(yaml_text(source), package_versions())

    stem = file.path.stem.lstrip(".")[:_LONGEST_STEM]
    name = f"{stem}-comparison"
    group_id = fingerprint([file, maximize, best_known])[:32]
    return _Compared(comparison, report, name, group_record(group_id, "comparison", name))


def _compare_experiment(journal: Journal, maximize: bool | None, best_known: Mapping[str, float] | None) -> _Compared:
    plan = journal.plan()
    if maximize is not None and maximize != plan["maximize"]:
        raise InputError(f"{journal.folder}: an experiment's problem decides whether it is maximised")
    comparison, report = compare_journal(journal, best_known)

    name = journal.folder.name
    if "study" in plan:  # the study's own folder holds the report of the study
        group = group_record("comparison", role="comparison", name=name)
        return _Compared(comparison, report, f"{name}-comparison", group)
    if "experiment" in journal:
        return _Compared(comparison, report, name, journal.group("experiment"))
    return _Compared(comparison, report, name, group=None)


def _track(group: GroupRecord, workspace: Path, name: str) -> None:
    """Send the group to MLflow, unless the experiment is still running. That sends its own report when it ends."""
    with suppress(Timeout), Journal.writing(workspace / name, name, wait=False) as journal:
        journal.append(group)
        deliver(workspace, journal)
