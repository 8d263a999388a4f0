"""Makes the record of a run, and from such a record the config that repeats the run."""

import os
from pathlib import Path
from typing import Any, cast

from metaheur.common.role_names import PART_KEYS
from metaheur.config.config_file import CONFIG_VERSION
from metaheur.config.job import Job
from metaheur.core.result import Result, plain
from metaheur.storage.record_types import RunRecord, SavedRun, StoredResult
from metaheur.storage.records import Outcome
from metaheur.storage.saved_configs import config_files, with_references

_MOST_COPIED_BYTES = 2**17
"""A larger object is not copied for each of the many runs of an experiment or a study, whose folder has it."""


def run_record(record_id: str, job: Job, outcome: Outcome, parent: str | None) -> RunRecord:
    """The record of a job that has ended with this outcome."""
    record = draft_record(record_id, job, outcome, parent)
    saved = with_references(saved_run(job))
    if saved != _described_run(record):
        record["repeat"] = saved
    return record


def draft_record(record_id: str, job: Job, outcome: Outcome, parent: str | None) -> RunRecord:
    """A run's record without what repeats it. Making one pickles nothing, so it may be done during the run."""
    specs = [job.run_config.problem, *job.run_config.parts.values()]
    instance_file = None
    if job.instance.path:
        instance_file = str(job.instance.path.absolute())

    return RunRecord(
        kind="run",
        id=record_id,
        parent=parent,
        algorithm=job.algorithm,
        instance=job.instance.name,
        seed=job.seed,
        instance_file=instance_file,
        instance_hash=job.instance.digest,
        config=job.run_config.to_config(),
        versions=outcome.versions,
        plugins={spec.name: spec.version for spec in specs if spec},
        started=outcome.started,
        result=_stored_result(outcome.result),
        error=outcome.error,
        files=[],
    )


def saved_run(job: Job) -> SavedRun:
    """What repeats a run. A record's `config` only describes what came from Python, whereas this holds it."""
    return SavedRun(config=job.run_config.document(), instance=job.instance.document)


def repeat_files(record: RunRecord, folder: Path) -> dict[str, str | bytes]:
    """The files that repeat one run, by name: config.yaml and whatever it needs beside it. `folder` has the journal."""
    config = _repeat_config(record)
    if record["parent"] is None:
        return config_files(config, folder)
    return config_files(config, folder, most_bytes=_MOST_COPIED_BYTES)


def _stored_result(result: Result | None) -> StoredResult | None:
    if result is None:
        return None
    document = result.to_dict()
    document["trace"] = plain(result.trace)
    if result.curves:
        document["curves"] = plain(result.curves)
    if result.metrics_of_parts:
        document["metrics_of_parts"] = result.metrics_of_parts
    return cast(StoredResult, document)


def _described_run(record: RunRecord) -> SavedRun:
    """What repeats a run in which nothing came from Python."""
    return SavedRun(config=record["config"], instance=record["instance_file"])


def _repeat_config(record: RunRecord) -> dict[str, Any]:
    """A config that repeats one run, for `metaheur run` or for `solve --algorithm`."""
    saved = record.get("repeat") or _described_run(record)
    config = saved["config"]
    parts = {role: config[role] for role in PART_KEYS if role in config}
    return {
        "version": CONFIG_VERSION,
        "name": f"repeat-{record['id'][:8]}",
        "problem": config["problem"],
        "instances": _instances(saved["instance"], record["instance"]),
        "algorithms": {record["algorithm"]: parts},
        "seeds": [record["seed"]],
        "budget": config["budget"],
    }


def _instances(file: Any, name: str) -> list[Any]:
    """The `instances` of a config with one instance. Its name is spelt out where the file would give another."""
    if not file:  # release 0.1.0 kept no data from Python
        return []
    if isinstance(file, str) and Path(os.path.realpath(file)).stem == name:
        return [file]
    return [{"file": file, "name": name}]
