"""Where MLflow keeps its data: a SQLite file in the workspace, unless MLFLOW_TRACKING_URI says otherwise."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mlflow import MlflowClient

ARTIFACTS = "mlartifacts"
DATABASE = "mlflow.db"

_DEFAULT_SETTINGS = {"MLFLOW_DISABLE_TELEMETRY": "true"}
_FIXED_SETTINGS = {
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_LOGGING_LEVEL": "CRITICAL",  # its warnings quote the tracking URI, password and all
    # MLflow's own retries hang for minutes and can create a run twice. Delivery retries instead.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_ENABLE_ASYNC_LOGGING": "false",
}
_ACTIVE_MODEL = ("MLFLOW_ACTIVE_MODEL_ID", "_MLFLOW_ACTIVE_MODEL_ID")
_TIMEOUT = "MLFLOW_HTTP_REQUEST_TIMEOUT"
_USUAL_TIMEOUT_SECONDS = 15
_LONGEST_TIMEOUT_SECONDS = 30


def tracking_uri(workspace: Path) -> str:
    """Return the URI of the store to which this workspace's runs go."""
    return os.environ.get("MLFLOW_TRACKING_URI") or sqlite_uri(workspace / DATABASE)


def sqlite_uri(database: Path) -> str:
    """Return the URI of a SQLite file."""
    path = database.resolve().as_posix()
    escaped = path.replace("%", "%25").replace("?", "%3F")
    return f"sqlite:///{escaped}"


def is_database(uri: str) -> bool:
    """Whether a tracking URI names a database, and not a server or a folder."""
    return uri.startswith(("sqlite", "postgresql", "mysql", "mssql"))


def artifact_root(workspace: Path) -> str | None:
    """Return the URI of the folder for artifacts, or None if runs go to a server, which chooses for itself.

    Without it, a database would use whichever folder happens to be current.
    """
    is_server = tracking_uri(workspace).startswith(("http:", "https:", "databricks"))
    if is_server:
        return None
    return (workspace.resolve() / ARTIFACTS).as_uri()


def chosen_experiment() -> str | None:
    """Return the name of the MLflow experiment that the user wants runs in, if any."""
    return os.environ.get("METAHEUR_EXPERIMENT") or os.environ.get("MLFLOW_EXPERIMENT_NAME") or None


def mlflow_environment() -> dict[str, str]:
    """Return the environment for a process in which we use MLflow. That of this process is left as it is."""
    environment = _DEFAULT_SETTINGS | dict(os.environ) | _FIXED_SETTINGS
    for name in _ACTIVE_MODEL:  # MLflow would link our metrics to the user's model
        environment.pop(name, None)
    given = environment.get(_TIMEOUT, "")
    seconds = int(given) if given.isdecimal() else _USUAL_TIMEOUT_SECONDS
    environment[_TIMEOUT] = str(min(seconds, _LONGEST_TIMEOUT_SECONDS))
    return environment


def connect(workspace: Path) -> "MlflowClient":
    """Return a client of the workspace's store. This imports MLflow, so only the client process calls it."""
    from mlflow import MlflowClient

    from metaheur.tracking import database

    uri = tracking_uri(workspace)
    if is_database(uri):
        database.prepare(uri, workspace)
    return MlflowClient(uri)
