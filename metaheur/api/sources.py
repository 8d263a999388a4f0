"""Opens the sources that `compare` is given, and gathers their results."""

import logging
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from metaheur.analysis.reading import read_reference
from metaheur.analysis.reading.joining import join, match_reference
from metaheur.analysis.reading.request import Request
from metaheur.analysis.reading.results import as_file, read_sources
from metaheur.analysis.reading.source import Source
from metaheur.common.errors import InputError, brief, errors_in
from metaheur.io.input_file import InputFile
from metaheur.storage.journal import JOURNAL_FILE, Journal
from metaheur.storage.records import package_versions
from metaheur.storage.reports import experiment_source, versions_in
from metaheur.storage.results_table import open_journal

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")

log = logging.getLogger("metaheur")


@dataclass
class Gathered:
    """The results that are to be compared, and where they came from."""

    source: Source
    """All of them as one, with the direction and the reference that count."""
    title: str
    place: str
    """What an error in them names."""
    recipe: dict[str, Any]
    """What it takes to repeat the comparison."""
    versions: dict[str, str]
    inputs: list[Path] = field(default_factory=list)
    """The files that the report must not replace."""
    journal: Journal | None = None
    """The experiment, if it is the only source."""


def gather(
    results: list[Any],
    means: list[Any],
    request: Request,
    maximize: bool | None,
    reference: str | Path | Mapping[str, float] | None,
    workspace: Path,
    all_traces: bool = False,
) -> Gathered:
    """Read all sources, say how each was read, and join them."""
    opened = _open_all(results, means, workspace)
    sources = []
    entries: list[dict[str, Any]] = []
    versions = package_versions()
    for (origin, are_means), name in zip(opened, _names([origin for origin, _ in opened]), strict=True):
        if isinstance(origin, Journal):
            own = [_read_experiment(origin, request, maximize, all_traces)]
            entries.append({"experiment": origin.folder.name, "config": origin.plan()["config"]})
            versions = versions | versions_in(origin, own[0])
        else:
            own = _read_file(origin, request, name, are_means, maximize, is_alone=len(opened) == 1)
            reading = " ".join(source.reading for source in own)
            entries.append({"means" if are_means else "results": origin.path.name, "sha256": origin.digest})
            entries[-1]["reading"] = reading.replace(str(origin.path), origin.path.name)
        sources += own
    request.check_all_was_used()
    for source in sources:
        if source.reading:
            log.info("%s", source.reading)

    joined = join(sources)
    _settle_direction(joined, maximize)
    _settle_reference(joined, reference, [source for source in sources if source.reading])
    options = {key: value for key, value in (("columns", request.columns), ("where", request.where)) if value}
    inputs = [Path(given) for given in (*results, *means, reference) if isinstance(given, str | Path)]

    first = opened[0][0]
    if len(opened) == 1 and isinstance(first, Journal):
        recipe = entries[0] | options if options else first.plan()["config"]
        title = f"Experiment {joined.name}"
        return Gathered(joined, title, str(first.folder), recipe, versions_in(first, joined), inputs, first)
    recipe = {"sources": entries, **options, "maximize": joined.maximize}
    if len(opened) == 1 and isinstance(first, InputFile):
        return Gathered(joined, f"Comparison of {first.path.name}", str(first.path), recipe, versions, inputs)
    title = f"Comparison of {', '.join(source.name for source in sources)}"
    return Gathered(joined, title, "", recipe, versions, inputs)


def _open_all(results: list[Any], means: list[Any], workspace: Path) -> list[tuple[InputFile | Journal, bool]]:
    """Each source, and whether it holds means. A file that is given as both is one source, of means."""
    opened: dict[object, tuple[InputFile | Journal, bool]] = {}
    for number, given in enumerate([*results, *means]):
        are_means = number >= len(results)
        origin = _open_source(given, workspace)
        path = origin.folder if isinstance(origin, Journal) else origin.path
        identity = id(given) if isinstance(given, pd.DataFrame) else path.resolve()
        if are_means and isinstance(origin, Journal):
            raise InputError(f"{path}: is an experiment, and not a table of means")
        if identity in opened and opened[identity][1] == are_means:
            raise InputError(f"{path}: is given twice")
        opened[identity] = (origin, are_means)
    if not opened:
        raise InputError("there is nothing to compare: give an experiment's name or a table")
    return list(opened.values())


def _names(origins: list[InputFile | Journal]) -> list[str]:
    """What each source is called. Files of one name go by their folders, or else by their positions."""
    paths = [origin.folder if isinstance(origin, Journal) else origin.path for origin in origins]
    stems = Counter(path.stem for path in paths)
    names = [path.stem if stems[path.stem] == 1 else path.parent.name or path.stem for path in paths]
    counts = Counter(names)
    for position, name in enumerate(names):
        if counts[name] > 1:
            names[position] = f"{paths[position].stem} {position + 1}"
    return names


def _read_experiment(journal: Journal, request: Request, maximize: bool | None, all_traces: bool) -> Source:
    source = experiment_source(journal, all_traces)
    request.headers_seen.extend(("algorithm", "instance", "seed"))
    with errors_in(journal.folder):
        if maximize is not None and maximize != source.maximize:
            raise InputError("an experiment's problem decides whether it is maximised")
        source.select(request, list(request.where))
    return source


def _read_file(
    file: InputFile, request: Request, name: str, are_means: bool, maximize: bool | None, is_alone: bool
) -> list[Source]:
    try:
        sources = read_sources(file, request, name, are_means)
    except InputError:
        if is_alone and request.headers_seen:
            request.check_headers()  # a misspelt option is the likelier cause
        raise
    if maximize is None and any(source.frame.maximize.nunique() > 1 for source in sources):
        raise file.error("mixes runs that maximise with runs that minimise")
    return sources


def _settle_direction(source: Source, maximize: bool | None) -> None:
    if maximize is not None:
        source.maximize = maximize
    elif source.maximize is None:
        source.maximize = False
        if source.doubt_on_direction:
            warning = f"Lower is taken as better, but {source.doubt_on_direction}. Give --maximize or --minimize."
            log.warning("%s", warning)
            source.cautions.insert(0, warning)


def _settle_reference(source: Source, given: str | Path | Mapping[str, float] | None, tables: list[Source]) -> None:
    if isinstance(given, str | Path):
        given = read_reference(InputFile.open(given))
    if given is not None:
        source.reference = match_reference(given, source.frame.instance.unique())
        return
    for table in tables:
        if table.reference:
            log.info("Gaps are measured from the best known values in %s.", table.name)


def _open_source(results: Any, workspace: Path) -> InputFile | Journal:
    """The table or the experiment's journal that `results` stands for."""
    if isinstance(results, pd.DataFrame):
        return as_file(results, "table")
    if not isinstance(results, str | Path):
        raise InputError(f"{brief(results)} is not an experiment's name, a path or a DataFrame")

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
