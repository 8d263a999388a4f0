"""Where MLflow keeps its data: a SQLite file in the workspace, unless MLFLOW_TRACKING_URI says otherwise."""

import logging
import os
import shutil
import sqlite3
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock

if TYPE_CHECKING:
    from mlflow import MlflowClient

MLFLOW_DEFAULTS = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_LOGGING_LEVEL": "CRITICAL",  # its warnings quote the tracking URI, password and all
    # MLflow's own retries hang for minutes and can create a run twice. Delivery retries instead.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "15",
}
ARTIFACTS = "mlartifacts"


def tracking_uri(workspace: Path) -> str:
    return os.environ.get("MLFLOW_TRACKING_URI") or _sqlite_uri(workspace / "mlflow.db")


def artifact_root(workspace: Path) -> str | None:
    """A server chooses for itself. A database would use whichever folder happens to be current."""
    is_server = tracking_uri(workspace).startswith(("http:", "https:", "databricks"))
    return None if is_server else (workspace.resolve() / ARTIFACTS).as_uri()


def connect(workspace: Path) -> "MlflowClient":
    for name, value in MLFLOW_DEFAULTS.items():
        os.environ.setdefault(name, value)
    from mlflow import MlflowClient
    from mlflow.exceptions import MlflowException

    logging.getLogger("alembic").setLevel(logging.WARNING)
    with FileLock(workspace / "mlflow.db.lock"):
        if os.environ.get("MLFLOW_TRACKING_URI"):
            return MlflowClient(tracking_uri(workspace))
        database = workspace / "mlflow.db"
        if not database.exists():
            _create(database)
        _follow_move(database)
        try:
            return MlflowClient(_sqlite_uri(database))
        except MlflowException as error:
            if "out-of-date database schema" not in str(error):
                raise
        _upgrade(database)
        return MlflowClient(_sqlite_uri(database))


def _sqlite_uri(database: Path) -> str:
    return f"sqlite:///{database.resolve().as_posix().replace('%', '%25').replace('?', '%3F')}"


@contextmanager
def _draft_of(database: Path) -> Iterator[Path]:
    """A database whose creation or upgrade was cut short is unusable, so both happen under another name."""
    for leftover in database.parent.glob(".mlflow-*"):
        leftover.unlink()
    yield (draft := database.with_name(f".mlflow-{os.urandom(4).hex()}.db"))
    draft.replace(database)


def _create(database: Path) -> None:
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    with _draft_of(database) as draft:
        SqlAlchemyStore(_sqlite_uri(draft), (database.parent.resolve() / ARTIFACTS).as_uri()).engine.dispose()


def _upgrade(database: Path) -> None:
    """A newer MLflow refuses the database of an older one until it is migrated."""
    with _draft_of(database) as draft:
        shutil.copy(database, draft)
        command = [sys.executable, "-m", "mlflow", "db", "upgrade", _sqlite_uri(draft)]
        if subprocess.run(command, capture_output=True).returncode:
            raise RuntimeError("the database cannot be migrated. Did a newer MLflow write it?")
        backup = shutil.copy(database, database.with_name("mlflow.db.before-upgrade"))
    logging.getLogger("metaheur").warning("Migrated %s to this MLflow. The old one is kept as %s.", database, backup)


def _follow_move(database: Path) -> None:
    """MLflow stores absolute paths to artifacts, and has no call to change them when the workspace moves."""
    here = (database.parent.resolve() / ARTIFACTS).as_uri()
    with closing(sqlite3.connect(database, timeout=60)) as connection, connection:
        row = connection.execute("SELECT artifact_location FROM experiments WHERE experiment_id = 0").fetchone()
        before = row[0].rpartition("/")[0] if row else here
        if before != here and before.endswith(f"/{ARTIFACTS}"):
            for table, column in (("experiments", "artifact_location"), ("runs", "artifact_uri")):
                connection.execute(
                    f"UPDATE {table} SET {column} = :here || substr({column}, length(:before) + 1) "
                    f"WHERE substr({column}, 1, length(:before)) = :before",
                    {"here": here, "before": before},
                )
