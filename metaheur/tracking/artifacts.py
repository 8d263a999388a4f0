"""Stores a run's artifacts."""

import shutil
import tempfile
from pathlib import Path, PurePosixPath
from urllib.parse import urlparse

import sqlalchemy
from mlflow import MlflowClient
from mlflow.entities import RunInfo
from mlflow.store.tracking.dbmodels.models import SqlRun

from metaheur.tracking.entry import Entry
from metaheur.tracking.location import ARTIFACTS


def upload(client: MlflowClient, run: RunInfo, entry: Entry) -> None:
    """Upload a run's artifacts to the location that its experiment names."""
    if entry.contents or entry.paths:
        with tempfile.TemporaryDirectory() as folder:
            _write(entry, Path(folder))
            client.log_artifacts(run.run_id, folder)


def is_private(artifact_uri: str) -> bool:
    """Whether a location belongs to the experiment's creator, unlike a bucket or a folder chosen for sharing."""
    url = urlparse(artifact_uri)
    if url.scheme in ("", "file"):
        folders = PurePosixPath(url.path).parts
        return ARTIFACTS in folders or "mlruns" in folders
    return url.scheme == "mlflow-artifacts"  # only a server can write there


def keep_in_workspace(engine: sqlalchemy.Engine, workspace: Path, run: RunInfo, entry: Entry) -> None:
    """Write a run's artifacts into the workspace, and point the run at them.

    MLflow puts all runs of an experiment in its creator's folder, and has no call to give a run another.
    """
    folder = workspace.resolve() / ARTIFACTS / run.run_id / "artifacts"
    _write(entry, folder)
    if run.artifact_uri != folder.as_uri():
        change = sqlalchemy.update(SqlRun).where(SqlRun.run_uuid == run.run_id).values(artifact_uri=folder.as_uri())
        with engine.begin() as connection:
            connection.execute(change)


def _write(entry: Entry, folder: Path) -> None:
    for name, content in entry.contents.items():
        file = folder / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
    for path in entry.paths:
        if path.is_dir():
            shutil.copytree(path, folder / path.name, dirs_exist_ok=True)
        elif path.exists():
            folder.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, folder / path.name)
