"""Makes a run's record, and the config that repeats the run."""

import os
from pathlib import Path
from typing import Any

from metaheur.common.role_names import METHOD_OF_ROLE
from metaheur.config.config_file import CONFIG_VERSION
from metaheur.config.job import Job
from metaheur.core.result import plain
from metaheur.storage.journal import Record
from metaheur.storage.records import Outcome
from metaheur.storage.saved_configs import config_files, with_references


def run_record(record_id: str, job: Job, outcome: Outcome, parent: str | None) -> Record:
    plugins = {choice.name: choice.version for choice in (job.setup.problem, *job.setup.parts.values()) if choice}
    result = outcome.result
    record: Record = {
        "kind": "run",
        "id": record_id,
        "parent": parent,
        "algorithm": job.algorithm,
        "instance": job.instance.name,
        "seed": job.seed,
        "instance_file": str(job.instance.path.absolute()) if job.instance.path else None,
        "instance_hash": job.instance.digest,
        "config": job.setup.to_config(),
        "versions": outcome.versions,
        "plugins": plugins,
        "started": outcome.started,
        "result": result and result.to_dict() | {"trace": plain(result.trace)},
        "error": outcome.error,
        "files": [],
    }
    saved = with_references(saved_run(job))
    if saved != {"config": record["config"], "instance": record["instance_file"]}:
        record["repeat"] = saved
    return record


def saved_run(job: Job) -> dict[str, Any]:
    """What repeats a run. A record's `config` only describes what came from Python, whereas this holds it."""
    return {"config": job.setup.document(), "instance": job.instance.document}


def repeat_config(record: Record) -> dict[str, Any]:
    """A config that repeats one run, for `metaheur run` or for `solve --algorithm`."""
    saved = record.get("repeat") or {"config": record["config"], "instance": record["instance_file"]}
    config = saved["config"]
    return {
        "version": CONFIG_VERSION,
        "name": f"repeat-{record['id'][:8]}",
        "problem": config["problem"],
        "instances": _instances(saved["instance"], record["instance"]),
        "algorithms": {record["algorithm"]: {role: config[role] for role in METHOD_OF_ROLE}},
        "seeds": [record["seed"]],
        "budget": config["budget"],
    }


def repeat_files(record: Record, folder: Path) -> dict[str, str | bytes]:
    """The files that repeat one run, by name: config.yaml and whatever it needs beside it. `folder` has the journal."""
    return config_files(repeat_config(record), folder)


def _instances(file: Any, name: str) -> list[Any]:
    if not file:  # release 0.1.0 kept no data from Python
        return []
    if isinstance(file, str) and Path(os.path.realpath(file)).stem == name:
        return [file]
    return [{"file": file, "name": name}]
