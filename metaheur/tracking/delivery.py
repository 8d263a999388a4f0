"""Delivers a workspace's journals to MLflow, and again later where MLflow could not be reached.

Whatever goes wrong here is a warning, never an error: the results are safe in the journal.
"""

import json
import logging
from pathlib import Path

from filelock import Timeout

from metaheur.common.errors import InputError
from metaheur.storage.journal import JOURNAL_FILE, Journal
from metaheur.tracking import marker
from metaheur.tracking.delivery_thread import Delivery
from metaheur.tracking.errors import summary_of

log = logging.getLogger("metaheur")


def deliver(workspace: Path, journal: Journal) -> None:
    """Send a journal now and, if MLflow took it, whatever else is owed."""
    try:
        if _deliver_journal(workspace, journal).complete:
            deliver_owed(workspace)
    except Exception as error:
        _warn_not_sent(journal.folder, error)


def deliver_owed(workspace: Path) -> None:
    """Send what earlier commands still owe to this same MLflow."""
    folders = [path.parent for path in in_every_folder(workspace, marker.MARKER_FILE)]
    owing = [folder for folder in folders if marker.is_marked(folder)]
    deliver_folders(workspace, owing, name_busy=False)


def _deliver_journal(workspace: Path, journal: Journal) -> Delivery:
    """Returns the finished delivery, since closing one waits for its end."""
    with Delivery(workspace, journal) as delivery:
        return delivery


def in_every_folder(workspace: Path, name: str) -> list[Path]:
    """Find the files of this name in the folders of experiments, studies and single solves."""
    return sorted([*workspace.glob(f"*/{name}"), *workspace.glob(f"solve/*/{name}")])


def deliver_folders(workspace: Path, folders: list[Path], name_busy: bool) -> bool:
    """Send the journals in these folders, and return whether MLflow has all that they hold.

    A folder in which another command is working is passed over: with a warning, if `name_busy`.
    """
    complete = True
    for folder in folders:
        try:
            is_whole = _is_whole(folder / JOURNAL_FILE)
            with Journal.writing(folder, folder.name, wait=False) as journal:
                delivery = _deliver_journal(workspace, journal)
        except Timeout:
            complete = False
            if name_busy:
                log.warning("%s is passed over, as another command is working in it.", folder)
        except Exception as error:
            complete = False
            _warn_not_sent(folder, error)
        else:
            if delivery.unreachable:
                return False
            if not is_whole:
                log.warning("%s: what its damaged lines held cannot be sent. Mend or delete them.", journal.path)
            if not is_whole or not delivery.complete:
                complete = False
    return complete


def _is_whole(path: Path) -> bool:
    """Whether every line of a journal can be read. Raises InputError if its header cannot.

    Opening it to write would give it a new header, under which all its runs would be sent again.
    """
    has_header = False
    damaged = False
    with path.open("rb") as file:
        for line in file:
            try:
                record = json.loads(line)
                if not has_header:
                    has_header = record["id"] == "header" and "uuid" in record
            except (ValueError, TypeError, KeyError, RecursionError):
                is_cut_short = not line.endswith(b"\n")  # by a crash, and so never counted as a run
                if not is_cut_short and not line.isspace():
                    damaged = True

    if not has_header and path.stat().st_size:
        Journal(path.parent)  # names a later format, if that is the cause
        raise InputError(f"{path}: its header is damaged, so its runs cannot be found in MLflow")
    return not damaged


def _warn_not_sent(folder: Path, error: Exception) -> None:
    cause = str(error) if isinstance(error, InputError) else summary_of(error)
    log.warning("%s is not sent to MLflow: %s", folder, cause)
