"""Copies journal records into MLflow. Sending a record again changes nothing."""

import json
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from metaheur.config.overrides import flatten
from metaheur.core.result import thin
from metaheur.lab import store
from metaheur.lab.journal import FORMAT, Journal, Record
from metaheur.lab.records import cause_of, repeat_config
from metaheur.lab.workspace import yaml_text

_CURVE_POINTS = 40
_BATCH = 100
_PAGE = 250


class _Sent(NamedTuple):
    run_id: str
    stamp: str
    """When the record that it shows was written."""
    complete: bool


class Tracker:
    def __init__(self, workspace: Path, journal: Journal) -> None:
        self.journal = journal
        self.client = store.connect(workspace)
        header = journal["header"]
        self.journal_id = header["uuid"]
        self.experiment_id = self._experiment(header["experiment"], store.artifact_root(workspace))
        self.sent = dict(self._already_sent())

    def send(self, record_id: str) -> str:
        """Returns the record's run id in MLflow."""
        record = self.journal[record_id]
        stamp, sent = repr(record["written"]), self.sent.get(record_id)
        if sent and sent.stamp == stamp and sent.complete:
            return sent.run_id
        if sent and sent.stamp != stamp and record["kind"] == "run":  # a failed run that was tried again
            self.client.delete_run(sent.run_id)
            sent = None
        run_id = sent.run_id if sent else self._create(record, stamp)
        self._fill(run_id, record)
        status = record.get("status") or ("FAILED" if record["error"] else "FINISHED")
        self.client.set_terminated(run_id, status, _milliseconds(record["written"]))
        if sent and sent.stamp != stamp:
            self.client.set_tag(run_id, "metaheur.stamp", stamp)
        self.sent[record_id] = _Sent(run_id, stamp, True)
        return run_id

    def _experiment(self, name: str, artifacts: str | None) -> str:
        """A deleted experiment keeps its name and refuses runs, so a numbered one follows it."""
        from mlflow.exceptions import MlflowException

        title, number = name, 1
        while (found := self.client.get_experiment_by_name(title)) and found.lifecycle_stage != "active":
            number += 1
            title = f"{name} ({number})"
        if found:
            return str(found.experiment_id)
        try:
            tags = {"mlflow.experimentKind": "custom_model_development"}  # opens on the table of runs
            return str(self.client.create_experiment(title, artifacts, tags))
        except MlflowException:
            if found := self.client.get_experiment_by_name(title):  # another command was quicker
                return str(found.experiment_id)
            raise

    def _already_sent(self) -> Iterator[tuple[str, _Sent]]:
        """Oldest first. A run that the user deleted counts as sent."""
        from mlflow.entities import ViewType

        ours, token = f"tags.`metaheur.journal` = '{self.journal_id}'", None
        while True:
            page = self.client.search_runs(
                [self.experiment_id], ours, ViewType.ALL, _PAGE, ["attributes.start_time ASC"], token
            )
            for run in page:
                tags, record_id = run.data.tags, run.data.tags["metaheur.id"]
                if run.info.lifecycle_stage == "active":
                    yield record_id, _Sent(run.info.run_id, tags["metaheur.stamp"], run.info.status != "RUNNING")
                elif tags["metaheur.kind"] == "run" and run.info.status == "FINISHED":
                    yield record_id, _Sent(run.info.run_id, tags["metaheur.stamp"], True)
            if not (token := page.token):
                return

    def _create(self, record: Record, stamp: str) -> str:
        tags = {
            "metaheur.kind": record.get("role", "run"),
            "metaheur.format": str(FORMAT),
            "metaheur.journal": self.journal_id,
            "metaheur.id": record["id"],
            "metaheur.stamp": stamp,
        }
        if (parent := record["parent"]) and parent in self.journal:
            tags["mlflow.parentRunId"] = self.sent[parent].run_id if parent in self.sent else self.send(parent)
        name = record.get("name") or f"{record['algorithm']} / {record['instance']} / seed {record['seed']}"
        started = _milliseconds(record.get("started") or record["written"])
        return str(self.client.create_run(self.experiment_id, started, tags, name[:240]).info.run_id)

    def _fill(self, run_id: str, record: Record) -> None:
        from mlflow.entities import Metric, Param, RunTag

        content = _run_content(record) if record["kind"] == "run" else record
        time = _milliseconds(record["written"])
        metrics = [
            Metric(key, float(value), time, 0) for key, value in _cleaned(content["metrics"]) if _is_number(value)
        ]
        metrics += [Metric("best_objective", value, time, step) for step, value in content.get("curve", [])]
        params = [Param(key, str(value)[:6000]) for key, value in _cleaned(content["params"])]
        tags = [RunTag(key, str(value)[:5000]) for key, value in _cleaned(content["tags"])]
        for first in range(0, max(len(metrics), len(params), len(tags)), _BATCH):
            self.client.log_batch(run_id, *(items[first : first + _BATCH] for items in (metrics, params, tags)))
        self._attach(run_id, content.get("texts", {}), [self.journal.folder / name for name in record["files"]])

    def _attach(self, run_id: str, texts: Mapping[str, str], paths: list[Path]) -> None:
        if not texts and not paths:
            return
        with tempfile.TemporaryDirectory() as folder:
            for name, text in texts.items():
                Path(folder, name).write_text(text, encoding="utf-8")
            for path in filter(Path.exists, paths):
                (shutil.copytree if path.is_dir() else shutil.copy)(path, Path(folder, path.name))
            self.client.log_artifacts(run_id, folder)


def _run_content(record: Record) -> dict[str, Any]:
    labels = {key: record[key] for key in ("algorithm", "instance", "seed", "instance_hash")}
    content: dict[str, Any] = {
        "params": labels | record["config"],
        "tags": {"version": record["versions"], "plugin": record["plugins"]},
        "texts": {"config.yaml": yaml_text(repeat_config(record))},
        "metrics": {},
    }
    if record["error"]:
        content["texts"]["traceback.txt"] = record["error"]
        content["tags"]["error"] = cause_of(record["error"])
        return content
    result = dict(record["result"])
    curve = {evaluations: objective for _, evaluations, _, objective, _ in thin(result.pop("trace"), _CURVE_POINTS)}
    finals = {key: result[key] for key in ("objective", "feasible", "iterations", "evaluations", "seconds")}
    content["curve"] = (curve | {result["evaluations"]: result["objective"]}).items()
    content["metrics"] = result["metrics"] | {"violation": result["violations"]} | finals
    content["tags"]["stopped"] = result["stopped"]
    content["texts"]["solution.json"] = json.dumps(result, ensure_ascii=False)
    return content


def _cleaned(values: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Flat, under keys that MLflow accepts. They must not look like paths either."""
    yield from {re.sub(r"[^\w. -]|^\.", "_", key)[:250] or "_": value for key, value in flatten(values).items()}.items()


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float)


def _milliseconds(seconds: float) -> int:
    return int(seconds * 1000)
