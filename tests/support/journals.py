"""Journals made without searching, and MLflow's database read without MLflow's caches."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

from metaheur.storage.journal import Journal
from metaheur.storage.records import group_record

_STORED = Path(__file__).parents[1] / "fixtures/format-1/workspace/experiment/journal.jsonl"
_RUN = next(record for record in map(json.loads, _STORED.read_text().splitlines()) if record["kind"] == "run")


def a_run(seed, **changes):
    """The record of a finished run, with an id that follows from its seed."""
    return _RUN | {"id": f"{seed:032x}", "seed": seed} | changes


def a_parent(**content):
    """The record of the group to which `a_run` belongs."""
    return group_record("experiment", "experiment", "parent", **content)


def journal(folder, *records):
    """Append to the folder's journal, as an untracked command would."""
    folder.mkdir(parents=True, exist_ok=True)
    with Journal.writing(folder, folder.name) as opened:
        for record in records:
            opened.append(record)
    return opened


def query(database, statement):
    """The rows that an SQL statement gives. Its changes are committed."""
    with closing(sqlite3.connect(database, timeout=60)) as connection, connection:
        return connection.execute(statement).fetchall()


def all_runs(workspace):
    """Every run in the workspace's MLflow database, deleted ones too."""
    columns = "run_uuid, name, experiment_id, status, lifecycle_stage"
    return query(workspace / "mlflow.db", f"SELECT {columns} FROM runs ORDER BY run_uuid")


def seeds(runs):
    """The seeds of MLflow runs, in order."""
    return sorted(int(run.data.params["seed"]) for run in runs)
