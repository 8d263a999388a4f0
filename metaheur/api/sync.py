"""`metaheur sync`: sends MLflow the runs that it lacks."""

from pathlib import Path

from metaheur.storage.journal import JOURNAL_FILE
from metaheur.storage.workspace import find_workspace
from metaheur.tracking.delivery import deliver_folders, in_every_folder


def sync(workspace: str | Path | None = None) -> bool:
    """Send MLflow every run of the workspace that it lacks. Returns whether all are there."""
    root = find_workspace(workspace)
    return deliver_folders(root, [path.parent for path in in_every_folder(root, JOURNAL_FILE)], name_busy=True)
