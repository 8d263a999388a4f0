"""The sections of a report that show the runs' logged curves, and the pictures among their files."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from metaheur.analysis import logged_curves
from metaheur.analysis.logged_curves import CurvesByAlgorithm, LoggedCurve
from metaheur.analysis.report import Report
from metaheur.common.text import listed
from metaheur.storage.journal import Journal
from metaheur.storage.record_types import RunRecord
from metaheur.storage.records import result_of
from metaheur.storage.results_table import stored_curves

_MOST_CURVES = 12
_MOST_INSTANCES = 6
_MOST_ALGORITHMS = 12
_MOST_RUNS_OF_CELL = 30
_MOST_PICTURES = 12
_MOST_PICTURE_MEGABYTES = 1
_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"

_Cells = dict[tuple[str, str], list[str]]
"""The ids of some runs, by instance and algorithm."""


def add_watched(report: Report, journal: Journal, frame: pd.DataFrame) -> None:
    """Add a section of curves and one of pictures, if the runs have any. `frame` has a row for each run."""
    finished = frame[frame.stopped != "failed"]
    cells: _Cells = {}
    for cell, own in finished.groupby(["instance", "algorithm"], sort=False):
        cells[cell] = own.id.tolist()[:_MOST_RUNS_OF_CELL]

    with_curves = {cell: ids for cell, ids in cells.items() if any(map(_has_curves, map(journal.run, ids)))}
    if with_curves:
        _add_curves(report, journal, with_curves, algorithms=list(dict.fromkeys(frame.algorithm)))
    _add_pictures(report, journal, cells)


def _has_curves(record: RunRecord) -> bool:
    return "curves" in result_of(record)


def _add_curves(report: Report, journal: Journal, cells: _Cells, algorithms: list[str]) -> None:
    instances = list(dict.fromkeys(instance for instance, _ in cells))
    watched = list(dict.fromkeys(algorithm for _, algorithm in cells))
    curves: dict[str, dict[str, CurvesByAlgorithm]] = {}
    for (instance, algorithm), ids in cells.items():
        if instance in instances[:_MOST_INSTANCES] and algorithm in watched[:_MOST_ALGORITHMS]:
            for name, curve in _curves_in(journal, ids):
                by_algorithm = curves.setdefault(name, {}).setdefault(instance, {})
                by_algorithm.setdefault(algorithm, []).append(curve)

    names = list(curves)
    text = f"What the parts and the observers logged, in up to {_MOST_RUNS_OF_CELL} runs of each algorithm."
    left_out = [*names[_MOST_CURVES:], *instances[_MOST_INSTANCES:], *watched[_MOST_ALGORITHMS:]]
    if left_out:
        text += (
            f" There is room for {_MOST_CURVES} curves, {_MOST_INSTANCES} instances and {_MOST_ALGORITHMS} algorithms, "
            f"which leaves out {listed(left_out)}. metaheur.results has them all."
        )
    report.section("Curves", text)
    for name, figure_name in _figure_names(names[:_MOST_CURVES]).items():
        caption = f"{name}: the median and the quartiles over the runs, wherever at least half of them have a value."
        report.figure(figure_name, caption, partial(logged_curves.draw, name, curves[name], algorithms))


def _figure_names(curves: list[str]) -> dict[str, str]:
    """For each curve, a name that suits a file and LaTeX, and is the curve's own as far as can be."""
    names: dict[str, str] = {}
    for number, curve in enumerate(curves, 1):
        name = "curve-" + re.sub(r"[^A-Za-z0-9]+", "-", curve)[:40].strip("-").lower()
        is_usable = name != "curve-" and name not in names.values()
        names[curve] = name if is_usable else f"curve--{number}"
    return names


def _curves_in(journal: Journal, ids: list[str]) -> Iterator[tuple[str, LoggedCurve]]:
    for record in map(journal.run, ids):
        end = result_of(record)["evaluations"]
        if end is None:  # an outside solver's evaluations are no axis to draw against
            continue
        for name, points in stored_curves(record).items():
            evaluations = np.array([point.evaluations for point in points], float)
            values = np.array([point.value for point in points], float)
            yield name, LoggedCurve(evaluations, values, end)


def _add_pictures(report: Report, journal: Journal, cells: _Cells) -> None:
    pictures = []
    has_files = False
    for (instance, algorithm), ids in cells.items():
        record = journal.run(ids[0])
        has_files = has_files or bool(record["files"])
        for name in record["files"]:
            path = journal.folder / name
            if _is_small_png(path):
                pictures.append((f"{path.name}, by {algorithm} on {instance} with seed {record['seed']}.", path))
    if not has_files:
        return

    report.section(
        "Files of the runs",
        "Each run's files are in files/RUN_ID in the folder of its journal. Shown here are up to "
        f"{_MOST_PICTURES} PNG pictures of at most {_MOST_PICTURE_MEGABYTES} MB, from the first run of each algorithm "
        "on each instance.",
    )
    for number, (caption, path) in enumerate(pictures[:_MOST_PICTURES], 1):
        report.picture(f"picture-{number}", caption, path.read_bytes(), "png")


def _is_small_png(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        is_png = file.read(len(_PNG_SIGNATURE)) == _PNG_SIGNATURE
        return is_png and path.stat().st_size <= _MOST_PICTURE_MEGABYTES * 10**6
    return False
