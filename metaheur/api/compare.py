"""`metaheur.compare`, which compares the algorithms of experiments and of any tables of results."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import Timeout

from metaheur.analysis.comparison import Comparison
from metaheur.analysis.iohanalyzer import iohanalyzer_zip
from metaheur.analysis.reading.request import Request
from metaheur.analysis.reading.source import Source
from metaheur.analysis.report_options import ReportOptions
from metaheur.analysis.runs import prepare
from metaheur.analysis.tolerance import Tolerance
from metaheur.api.sources import Gathered, gather
from metaheur.common.command import as_command
from metaheur.common.errors import InputError, errors_in
from metaheur.config.identity import fingerprint
from metaheur.core.result import plain
from metaheur.io.yaml_writing import yaml_text
from metaheur.storage.journal import Journal
from metaheur.storage.old_folders import open_outputs
from metaheur.storage.record_types import GroupRecord
from metaheur.storage.records import group_record
from metaheur.storage.reports import compare_source, save_report, with_report
from metaheur.storage.workspace import find_workspace, make_folder, save
from metaheur.tracking.delivery import deliver

_LONGEST_STEM = 100
_UNFIT_FOR_A_FOLDER = re.compile(r'[<>:"/\\|?*\x00-\x1f]')


@as_command
def compare(
    results: str | Path | pd.DataFrame | Sequence[str | Path | pd.DataFrame],
    *more: str | Path | pd.DataFrame,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    where: Mapping[str, Any] | None = None,
    means: str | Path | pd.DataFrame | Sequence[str | Path | pd.DataFrame] = (),
    maximize: bool | None = None,
    reference: str | Path | Mapping[str, float] | None = None,
    tolerance: float | str | None = None,
    baseline: str | None = None,
    decimals: int | None = None,
    unit: str | None = None,
    iohanalyzer: str | Path | None = None,
    workspace: str | Path | None = None,
    track: bool = True,
) -> Comparison:
    """Compare the algorithms of experiments and tables of results with statistical tests, and write a report.

    Args:
        results: The name of an experiment or a study, the path of a table (CSV, TSV or Excel), a DataFrame, or a
            list of these. A table has a row for each run, or a column for each algorithm.
        *more: Further sources. Their instances are matched by name.
        columns: The header for each role that the table's own headers do not make clear, as in
            `{"objective": "err", "instance": ["fid", "dim"]}`.
        where: The value, or the list of values, that a row must have in a column, as in `{"dim": 20}`.
        means: Further tables, whose objectives are means of runs, as a paper's are.
        maximize: Whether a higher objective is better. A table is minimised unless this or its column `maximize`
            says otherwise. In an experiment, the problem decides.
        reference: The best known objective of each instance, as a mapping or as the path of a table. The report
            measures gaps to these.
        tolerance: The largest difference that is a tie, such as `1e-8` or `"0.1%"`. By default only rounding is.
        baseline: The algorithm against which the table of means counts wins, ties and losses. By default the best.
        decimals: The decimals of objectives in the report's tables.
        unit: The objective's unit, for the report's headers.
        iohanalyzer: A zip file to which the runs' traces are exported, for IOHanalyzer.
        workspace: The folder that holds the experiment and gets the report. The default is `$METAHEUR_WORKSPACE`, or
            else `runs`.
        track: Whether to send the report to MLflow.

    Returns:
        The verdict, the figures behind it and the path of the report.

    Raises:
        InputError: If there is no such experiment, a table cannot be read or is ambiguous, the sources share no
            instance, or `maximize` contradicts the problem.

    Example:
        >>> import pandas as pd
        >>> table = pd.DataFrame({"algorithm": ["a", "a", "b", "b"], "objective": [10, 11, 20, 21]})
        >>> comparison = metaheur.compare(table, track=False)
        >>> [row["algorithm"] for row in comparison.algorithms]
        ['a', 'b']
    """
    root = find_workspace(workspace)
    request = Request.of(columns, where)
    ties = Tolerance.parse(tolerance)
    options = ReportOptions(decimals, unit, baseline)
    if iohanalyzer is not None and Path(iohanalyzer).suffix.lower() != ".zip":
        raise InputError(f"iohanalyzer: {iohanalyzer} should end in .zip")

    sources = [*_as_list(results), *more]
    gathered = gather(sources, _as_list(means), request, maximize, reference, root, all_traces=iohanalyzer is not None)
    with errors_in(gathered.place):
        comparison, report = compare_source(
            gathered.source, gathered.title, gathered.journal, tolerance=ties, options=options
        )
        if iohanalyzer is not None:
            _export(gathered.source, Path(iohanalyzer))

    choices = {"tolerance": tolerance, **asdict(options)}
    chosen = {key: value for key, value in choices.items() if value is not None}
    if chosen:
        gathered.recipe = gathered.recipe | {"compared with": plain(chosen)}
    report.how_to_repeat(yaml_text(gathered.recipe), gathered.versions)

    name, group = _destination(gathered, request, root)
    outputs = open_outputs(make_folder(root / name), gathered.inputs)
    page, files = save_report(outputs, report)
    if track and group:
        _track(with_report(group, comparison, files), root, name)
    return replace(comparison, report=page)


def _as_list(sources: Any) -> list[Any]:
    if sources is None:
        return []
    if isinstance(sources, str | Path | pd.DataFrame) or not pd.api.types.is_list_like(sources):
        return [sources]
    return list(sources)


def _export(source: Source, path: Path) -> None:
    runs = prepare(source.frame, bool(source.maximize), source.reference)
    archive = iohanalyzer_zip(runs)
    make_folder(path.parent)
    save(path, archive)


def _destination(gathered: Gathered, request: Request, workspace: Path) -> tuple[str, GroupRecord | None]:
    """The folder of the workspace that gets the report, and the group that shows it in MLflow, if there is one."""
    journal = gathered.journal
    if journal is not None and not request.where:
        name = journal.folder.name
        if "study" in journal.plan():  # the study's own folder holds the report of the study
            return _free_name(name, workspace), group_record("comparison", role="comparison", name=name)
        return name, journal.group("experiment") if "experiment" in journal else None

    conditions = [f"{column}={','.join(values)}" for column, values in request.where.items()]
    stem = _UNFIT_FOR_A_FOLDER.sub("_", "-".join([gathered.source.name, *conditions]))
    name = _free_name(stem.lstrip(".")[:_LONGEST_STEM], workspace)
    group_id = fingerprint([gathered.recipe, gathered.source.reference])[:32]
    return name, group_record(group_id, "comparison", name)


def _free_name(stem: str, workspace: Path) -> str:
    """The name of a comparison's folder. An experiment may have the usual one, and keeps its own report."""
    name = f"{stem}-comparison"
    number = 1
    while "plan" in Journal(workspace / name):
        number += 1
        name = f"{stem}-comparison-{number}"
    return name


def _track(group: GroupRecord, workspace: Path, name: str) -> None:
    """Send the group to MLflow, unless the experiment is still running. That sends its own report when it ends."""
    with suppress(Timeout), Journal.writing(workspace / name, name, wait=False) as journal:
        journal.append(group)
        deliver(workspace, journal)
