"""`metaheur sync`: sends MLflow the runs that it lacks."""

from pathlib import Path

from metaheur.common.command import as_command
from metaheur.storage.journal import JOURNAL_FILE
from metaheur.storage.workspace import find_workspace
from metaheur.tracking.delivery import deliver_folders, in_every_folder


@as_command
def sync(workspace: str | Path | None = None) -> bool:
    """Send MLflow every run of the workspace that it lacks, such as those made while it was down.

    A run that MLflow has is not sent again, nor is one that was deleted there. Whatever goes wrong is logged as a
    warning, and not raised.

    Args:
        workspace: The folder that holds the runs. By default METAHEUR_WORKSPACE, or else ./runs.

    Returns:
        Whether MLflow has them all.

    Example:
        >>> metaheur.sync()
        True
    """
    root = find_workspace(workspace)
    folders = [journal.parent for journal in in_every_folder(root, JOURNAL_FILE)]
    return deliver_folders(root, folders, name_busy=True)
