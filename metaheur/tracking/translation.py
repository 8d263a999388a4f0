"""Translates a journal record into what MLflow shows of it."""

import json
import re
import sys
from collections.abc import Container, Iterable, Mapping
from itertools import count
from pathlib import Path
from typing import Any, TypeGuard

from metaheur.config.overrides import flatten
from metaheur.core.curves import MAX_CURVE_POINTS, MAX_CURVES, CurvePoint
from metaheur.core.result import thin
from metaheur.core.run import TracePoint
from metaheur.storage.record_types import GroupRecord, RunRecord, StoredResult
from metaheur.storage.records import Snapshot, cause_of, result_of
from metaheur.storage.run_records import repeat_files
from metaheur.tracking.entry import Entry, Heading, acceptable

_CURVE_POINTS = 40
_OWN_METRICS = ("objective", "best_objective", "feasible", "maximize", "iterations", "evaluations", "seconds")
_LONGEST_NAME = 240
_LONGEST_KEY = 250
_LONGEST_PARAM = 6000
_LONGEST_TAG = 5000
_UNFIT_FOR_A_KEY = re.compile(r"[^\w. -]|^\.")
"""What MLflow refuses in a key, or would take for a path."""

TrackedRecord = RunRecord | GroupRecord
"""The records that become runs in MLflow."""


def heading_of(record: TrackedRecord) -> Heading:
    """As much of a run's or a group's record as it takes to tell whether MLflow has it."""
    return Heading(
        id=record["id"],
        written=float(record["written"]),
        is_group=record["kind"] == "group",
        failed=bool(record.get("error")),
        started=record.get("started") if record["kind"] == "run" else None,
    )


def name_of(record: TrackedRecord) -> str:
    """The name that MLflow shows for a run or a group."""
    if record["kind"] == "group":
        name = record["name"]
    else:
        name = f"{record['algorithm']} / {record['instance']} / seed {record['seed']}"
    return acceptable(name)[:_LONGEST_NAME]


def entry_of(record: TrackedRecord, folder: Path) -> Entry:
    """All that MLflow is given of a run or a group. `folder` is the journal's."""
    if record["kind"] == "group":
        return _group_entry(record, folder)
    return _run_entry(record, folder)


def live_entry(record: RunRecord, snapshots: list[Snapshot]) -> Entry:
    """What MLflow is given of a run that is going on. Its record is a draft, which has no result."""
    entry = Entry(
        heading=heading_of(record),
        name=name_of(record),
        kind="run",
        parent=record["parent"],
        started=record["started"],
        status="RUNNING",
        params=_texts(_params_of(record), _LONGEST_PARAM),
    )
    for snapshot in snapshots:
        for key, points in snapshot.curves.items():
            entry.curves.setdefault(key, {}).update(points)
    return entry


def _group_entry(record: GroupRecord, folder: Path) -> Entry:
    return Entry(
        heading=heading_of(record),
        name=name_of(record),
        kind=record["role"],
        parent=record["parent"],
        started=record["written"],
        status=record["status"],
        params=_texts(record["params"], _LONGEST_PARAM),
        tags=_texts(record["tags"], _LONGEST_TAG),
        metrics=_numbers(record["metrics"]),
        paths=_artifact_paths(record, folder),
    )


def _run_entry(record: RunRecord, folder: Path) -> Entry:
    entry = Entry(
        heading=heading_of(record),
        name=name_of(record),
        kind="run",
        parent=record["parent"],
        started=record.get("started") or record["written"],
        status="FINISHED",
        params=_texts(_params_of(record), _LONGEST_PARAM),
        paths=_artifact_paths(record, folder),
    )
    tags: dict[str, Any] = {"version": record["versions"], "plugin": record["plugins"]}
    files = repeat_files(record, folder)

    if record["error"]:
        entry.status = "FAILED"
        tags["error"] = cause_of(record["error"])
        files["traceback.txt"] = record["error"]
    else:
        result = result_of(record)
        entry.metrics = _numbers(_metrics_of(result))
        entry.curves["best_objective"] = _best_objectives(result)
        _add_curves(entry, result)
        tags["stopped"] = result["stopped"]
        files["solution.json"] = _solution_json(result)

    entry.tags = _texts(tags, _LONGEST_TAG)
    entry.contents = {name: _as_bytes(content) for name, content in files.items()}
    return entry


def _artifact_paths(record: TrackedRecord, folder: Path) -> list[Path]:
    return [folder.absolute() / name for name in record["files"]]


def _params_of(record: RunRecord) -> dict[str, Any]:
    return {
        "algorithm": record["algorithm"],
        "instance": record["instance"],
        "seed": record["seed"],
        "instance_hash": record["instance_hash"],
        **record["config"],
    }


def _metrics_of(result: StoredResult) -> dict[str, Any]:
    """The run's own figures come last, so that a plugin's metric of the same name cannot replace them."""
    return {
        **result["metrics"],
        "violation": result["violations"],
        "objective": result["objective"],
        "feasible": result["feasible"],
        "maximize": result["maximize"],
        "iterations": result["iterations"],
        "evaluations": result["evaluations"],
        "seconds": result["seconds"],
    }


def _solution_json(result: StoredResult) -> str:
    document = {key: value for key, value in result.items() if key not in ("trace", "curves", "metrics_of_parts")}
    return json.dumps(document, ensure_ascii=False)


def _best_objectives(result: StoredResult) -> dict[int, float]:
    """The best objective so far, by evaluations. There is none for as long as all solutions were forbidden."""
    if result["evaluations"] is None:
        return {}
    trace = [TracePoint(*fields) for fields in result["trace"]]
    points = [point for point in trace if _is_number(point.objective)]
    curve = {point.evaluations: point.objective for point in thin(points, _CURVE_POINTS)}

    final_objective = result["objective"]
    if _is_number(final_objective):
        curve[result["evaluations"]] = final_objective
    return curve


def _add_curves(entry: Entry, result: StoredResult) -> None:
    """Add the logged curves, and the lists of numbers among the parts' metrics, which solution.json has in full."""
    for name, points in result.get("curves", {}).items():
        key = curve_key(name, taken={*entry.metrics, *entry.curves})
        entry.curves[key] = history_of(CurvePoint(*fields) for fields in points)

    # A problem's lists describe the solution, such as the load of each loop, and are no history.
    of_parts = {name: result["metrics"][name] for name in result.get("metrics_of_parts", [])}
    lists = [(name, value) for name, value in flatten(of_parts).items() if _is_list_of_numbers(value)]
    for name, values in lists[:MAX_CURVES]:
        key = curve_key(name, taken={*entry.metrics, *entry.curves})
        numbered = [(index, float(value)) for index, value in enumerate(values) if _is_number(value)]
        entry.curves[key] = dict(thin(numbered, MAX_CURVE_POINTS))


def curve_key(name: str, taken: Container[str] = ()) -> str:
    """A curve's name in MLflow. Where a figure of the run has that name, "curve." goes in front."""
    key = _acceptable_key(name)
    prefixes = (f"curve{number if number > 1 else ''}." for number in count(1))
    while key in _OWN_METRICS or key in taken:
        key = _acceptable_key(next(prefixes) + name)
    return key


def history_of(points: Iterable[CurvePoint]) -> dict[int, float]:
    """A curve's finite values, by evaluations. Points with no evaluation between them take successive steps."""
    history = {}
    step = -1
    for point in points:
        if _is_number(point.value):
            step = max(step + 1, point.evaluations)
            history[step] = point.value
    return history


def _is_list_of_numbers(value: Any) -> bool:
    """None stands for a number that was not finite."""
    if not isinstance(value, list):
        return False
    return any(map(_is_number, value)) and all(item is None or _is_number(item) for item in value)


def _texts(values: Mapping[str, Any], longest: int) -> dict[str, str]:
    """Nested values as MLflow's parameters or tags."""
    texts = {}
    for key, value in _flat(values).items():
        text = acceptable(str(value))
        texts[key] = text[:longest]
    return texts


def _numbers(values: Mapping[str, Any]) -> dict[str, float]:
    """The numbers among nested values, as MLflow's metrics."""
    flat = _flat(values)
    return {key: float(value) for key, value in flat.items() if _is_number(value)}


def _flat(values: Mapping[str, Any]) -> dict[str, Any]:
    return {_acceptable_key(key): value for key, value in flatten(values).items()}


def _acceptable_key(key: str) -> str:
    cleaned = _UNFIT_FOR_A_KEY.sub("_", key)
    return cleaned[:_LONGEST_KEY] or "_"


def _is_number(value: Any) -> TypeGuard[float]:
    """Whether a finite float can hold the value."""
    return isinstance(value, int | float) and abs(value) <= sys.float_info.max


def _as_bytes(content: str | bytes) -> bytes:
    if isinstance(content, bytes):
        return content
    return content.encode(errors="backslashreplace")
