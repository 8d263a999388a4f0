"""Translates a journal record into what MLflow shows of it."""

import json
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from metaheur.config.overrides import flatten
from metaheur.core.result import thin
from metaheur.storage.journal import Record
from metaheur.storage.records import cause_of
from metaheur.storage.run_records import repeat_files
from metaheur.tracking.entry import Entry, Heading, acceptable

_CURVE_POINTS = 40
_LONGEST_NAME = 240
_LONGEST_KEY = 250
_LONGEST_PARAM = 6000
_LONGEST_TAG = 5000


def heading_of(record: Record) -> Heading:
    return Heading(record["id"], float(record["written"]), record["kind"] == "group", bool(record.get("error")))


def name_of(record: Record) -> str:
    name = record.get("name") or f"{record['algorithm']} / {record['instance']} / seed {record['seed']}"
    return acceptable(name)[:_LONGEST_NAME]


def entry_of(record: Record, folder: Path) -> Entry:
    """`folder` is the journal's."""
    entry = Entry(
        heading=heading_of(record),
        name=name_of(record),
        kind=record.get("role", "run"),
        parent=record["parent"],
        started=record.get("started") or record["written"],
        status=record.get("status") or ("FAILED" if record["error"] else "FINISHED"),
        paths=[folder.absolute() / name for name in record["files"]],
    )
    if entry.heading.is_group:
        entry.params = _texts(record["params"], _LONGEST_PARAM)
        entry.tags = _texts(record["tags"], _LONGEST_TAG)
        entry.metrics = _numbers(record["metrics"])
    else:
        _describe_run(entry, record, folder)
    return entry


def _describe_run(entry: Entry, record: Record, folder: Path) -> None:
    labels = {key: record[key] for key in ("algorithm", "instance", "seed", "instance_hash")}
    tags = {"version": record["versions"], "plugin": record["plugins"]}
    files = repeat_files(record, folder)
    if record["error"]:
        files["traceback.txt"] = record["error"]
        tags["error"] = cause_of(record["error"])
    else:
        result = record["result"]
        finals = {key: result[key] for key in ("objective", "feasible", "iterations", "evaluations", "seconds")}
        entry.metrics = _numbers(result["metrics"] | {"violation": result["violations"]} | finals)
        entry.curves["best_objective"] = _best_objectives(result)
        tags["stopped"] = result["stopped"]
        solution = {key: value for key, value in result.items() if key != "trace"}
        files["solution.json"] = json.dumps(solution, ensure_ascii=False)
    entry.params = _texts(labels | record["config"], _LONGEST_PARAM)
    entry.tags = _texts(tags, _LONGEST_TAG)
    entry.contents = {name: _as_bytes(content) for name, content in files.items()}


def _best_objectives(result: Mapping[str, Any]) -> dict[int, float]:
    """By evaluations. The objective is null for as long as a run has met only forbidden solutions."""
    points = [(evaluations, objective) for _, evaluations, _, objective, _ in result["trace"] if _is_number(objective)]
    curve = dict(thin(points, _CURVE_POINTS))
    if _is_number(result["objective"]):
        curve[result["evaluations"]] = result["objective"]
    return curve


def _texts(values: Mapping[str, Any], longest: int) -> dict[str, str]:
    return {key: acceptable(str(value))[:longest] for key, value in _flat(values).items()}


def _numbers(values: Mapping[str, Any]) -> dict[str, float]:
    return {key: float(value) for key, value in _flat(values).items() if _is_number(value)}


def _flat(values: Mapping[str, Any]) -> dict[str, Any]:
    """Flat, under keys that MLflow accepts. They must not look like paths either."""
    return {re.sub(r"[^\w. -]|^\.", "_", key)[:_LONGEST_KEY] or "_": value for key, value in flatten(values).items()}


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and abs(value) <= sys.float_info.max


def _as_bytes(content: str | bytes) -> bytes:
    return content if isinstance(content, bytes) else content.encode(errors="backslashreplace")
