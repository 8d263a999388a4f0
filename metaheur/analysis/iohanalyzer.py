"""Exports traces in IOHprofiler's format, which IOHanalyzer and iohinspector read."""

import io
import json
import logging
import math
import sys
import zipfile
from importlib.metadata import version
from typing import Any, NamedTuple

import pandas as pd

from metaheur.analysis.runs import Runs
from metaheur.common.errors import InputError

_COLUMNS = ("evaluations", "raw_y", "seconds")
_DIMENSION = 1  # the format needs one, and groups by it

log = logging.getLogger("metaheur")


class _Line(NamedTuple):
    """A line of a data file. Its objective is None while the run has no feasible solution."""

    evaluations: int
    objective: float | None
    seconds: float


def iohanalyzer_zip(runs: Runs) -> bytes:
    """Return a zip file with a folder for each algorithm, in which each instance is a function.

    Raises InputError if no run has a trace, or if only some of an algorithm's runs have one.
    """
    traced = _traced_runs(runs)
    function_ids = {instance: number for number, instance in enumerate(traced.instance.unique(), 1)}
    folders = {algorithm: f"algorithm-{number}" for number, algorithm in enumerate(traced.algorithm.unique(), 1)}

    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for (algorithm, instance), cell in traced.groupby(["algorithm", "instance"], sort=False):
            function_id = function_ids[instance]
            data_path = f"data_f{function_id}/IOHprofiler_f{function_id}_DIM{_DIMENSION}.dat"
            lines_of_runs = [_lines(run, runs.maximize) for run in cell.itertuples()]
            scenario = {"dimension": _DIMENSION, "path": data_path, "runs": list(map(_summary, lines_of_runs))}
            index = {
                "version": version("metaheur"),
                "suite": "metaheur",
                "function_id": function_id,
                "function_name": instance,
                "maximization": bool(runs.maximize),
                "algorithm": {"name": algorithm, "info": ""},
                "attributes": _COLUMNS,
                "scenarios": [scenario],
            }
            _add(archive, f"{folders[algorithm]}/IOHprofiler_f{function_id}.json", json.dumps(index, indent=1))
            _add(archive, f"{folders[algorithm]}/{data_path}", "".join(map(_text, lines_of_runs)))
    return file.getvalue()


def _traced_runs(runs: Runs) -> pd.DataFrame:
    frame = runs.frame
    if "trace" not in frame or frame.trace.isna().all():
        raise InputError("iohanalyzer: these results have no traces. An experiment has them, and a table has none")

    for algorithm, traces in frame.groupby("algorithm", sort=False).trace:
        if traces.isna().all():
            log.warning("%s has no traces, so the export for IOHanalyzer leaves it out.", algorithm)
        elif traces.isna().any():
            share = f"{traces.count():,} of the {len(traces):,}"
            raise InputError(f"iohanalyzer: only {share} runs of {algorithm} have a trace")

    traced = frame[frame.trace.notna()]
    is_uncounted = traced.evaluations.isna() & traced.trace.map(bool)
    for algorithm in traced.algorithm[is_uncounted].unique():
        log.warning("The evaluations of %s cannot be counted, so the export for IOHanalyzer leaves it out.", algorithm)
        traced = traced[traced.algorithm != algorithm]
    unsolved = sum(not any(point.feasible for point in trace) for trace in traced.trace)
    if unsolved:
        log.warning("Runs with no feasible solution are exported with an infinite objective: %d.", unsolved)
    return traced


def _lines(run: Any, maximize: bool) -> list[_Line]:
    """A run's feasible improvements, between a line for its first evaluation and one for its last.

    iohinspector takes each line of evaluation 1 for the start of a run, so there must be exactly one.
    """
    lines = {1: _Line(1, None, 0.0)}
    best = -math.inf if maximize else math.inf
    for point in run.trace:
        if point.feasible:
            best = float(point.objective)
            evaluations = max(1, int(point.evaluations))
            lines[evaluations] = _Line(evaluations, best, float(point.seconds))

    last = lines[max(lines)]
    spent = 1 if pd.isna(run.evaluations) else max(1, int(run.evaluations))
    if spent > last.evaluations or last.objective is None:
        seconds = last.seconds if pd.isna(run.seconds) else float(run.seconds)
        lines[spent] = _Line(spent, best, seconds)
    return list(lines.values())


def _summary(lines: list[_Line]) -> dict[str, Any]:
    last = lines[-1]
    assert last.objective is not None
    found_at = next(line.evaluations for line in lines if line.objective == last.objective)
    finite = min(max(last.objective, -sys.float_info.max), sys.float_info.max)  # JSON has no infinity
    return {"instance": 1, "evals": last.evaluations, "best": {"evals": found_at, "y": finite, "x": []}}


def _text(lines: list[_Line]) -> str:
    rows = [_COLUMNS, *lines]
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def _add(archive: zipfile.ZipFile, path: str, text: str) -> None:
    entry = zipfile.ZipInfo(path)  # it has a fixed date, so the same runs give the same file
    entry.external_attr = 0o644 << 16
    archive.writestr(entry, text, zipfile.ZIP_DEFLATED)
