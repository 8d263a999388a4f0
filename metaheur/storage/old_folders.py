"""Tells metaheur's files from the user's in a folder that release 0.1.0 wrote, which has no manifest."""

import base64
import html
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from metaheur.storage.journal import Journal
from metaheur.storage.outputs import MANIFEST_FILE, Outputs
from metaheur.storage.results_table import RESULTS_FILE, planned_runs, results_text

BACKUP_FOLDER = ".before-0.2"
_SAME_MOMENT_SECONDS = 0.25
_EMBEDDED_FIGURE = re.compile(r";base64,([^\"']+)")
_REPORT_MARK = '<meta http-equiv="Content-Security-Policy" content="default-src \'none\'; img-src data:;'


def open_outputs(folder: Path, inputs: Iterable[Path] = ()) -> Outputs:
    """A folder's outputs. Call it before a new plan is journalled, since the old plan explains the old files."""
    outputs = Outputs(folder, inputs)
    if not (folder / MANIFEST_FILE).exists():
        outputs.adopt([*_from_journal(Journal(folder)), *_from_report(folder)])
    return outputs


def _from_journal(journal: Journal) -> Iterator[str]:
    """The files that are just as the journal would give them."""
    if "plan" not in journal:
        return
    folder = journal.folder
    if _text(folder / RESULTS_FILE) == results_text(journal):
        yield RESULTS_FILE
    if _text(folder / "config.yaml") == _old_yaml(journal.plan()["config"]):
        yield "config.yaml"
    if _is_best_config(_text(folder / "best.yaml"), journal):
        yield "best.yaml"


def _is_best_config(text: str, journal: Journal) -> bool:
    """Whether the text is a study's verdict as a comment, followed by the algorithm of one of its runs."""
    heading, _, body = text.partition("\n")
    if not body or heading.removeprefix("# ") not in _verdicts(journal):
        return False
    for record in planned_runs(journal):
        algorithm = {"version": 1, **record["config"]}
        algorithm.pop("problem", None)
        if body == _old_yaml(algorithm):
            return True
    return False


def _verdicts(journal: Journal) -> Iterator[str | None]:
    for record_id in journal.ids():
        if journal[record_id]["kind"] == "group":
            yield journal.group(record_id)["tags"].get("verdict")


def _from_report(folder: Path) -> list[str]:
    """The report, the figures that it embeds, and the tables that were written along with it."""
    report = folder / "report.html"
    page = _text(report)
    if _REPORT_MARK not in page:
        return []

    embedded = set(_EMBEDDED_FIGURE.findall(html.unescape(page)))
    figures = [path for path in folder.glob("figures/*") if _base64(path) in embedded]

    # Nothing but its time tells whether one of these was edited, so a copy is kept.
    candidates = [*_tables(folder), report]
    unedited = [path for path in candidates if _is_as_old_as_report(path, folder)]
    for path in unedited:
        _back_up(path, folder)
    return [path.relative_to(folder).as_posix() for path in figures + unedited]


def _back_up(path: Path, folder: Path) -> None:
    copy = folder / BACKUP_FOLDER / path.relative_to(folder)
    copy.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy2(path, copy)


def _tables(folder: Path) -> Iterator[Path]:
    """The files of the tables that are there in all three forms in which a report writes them."""
    for table in folder.glob("tables/*.csv"):
        forms = [table.with_suffix(suffix) for suffix in (".csv", ".md", ".tex")]
        if all(form.is_file() for form in forms):
            yield from forms


def _is_as_old_as_report(path: Path, folder: Path) -> bool:
    """Every report has a table of versions, which was written in the same moment as its other files."""
    with suppress(OSError, ValueError):
        written = min(form.stat().st_mtime for form in folder.glob("tables/versions.*"))
        return abs(path.stat().st_mtime - written) <= _SAME_MOMENT_SECONDS
    return False


def _old_yaml(document: Any) -> str:
    """The document as release 0.1.0 wrote it."""
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)


def _content(path: Path) -> bytes:
    with suppress(OSError):
        return path.read_bytes()
    return b""


def _base64(path: Path) -> str:
    return base64.b64encode(_content(path)).decode()


def _text(path: Path) -> str:
    return _content(path).decode(errors="replace")
