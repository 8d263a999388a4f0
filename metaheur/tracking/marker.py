"""Marker files, which say that a folder's journal has records that MLflow has yet to get, or runs that are RUNNING.

They have a fingerprint of the destination, so that a later command turns only to that same MLflow.
"""

import os
from contextlib import suppress
from pathlib import Path

from metaheur.common.secrets import redact
from metaheur.config.identity import fingerprint
from metaheur.tracking.entry import acceptable
from metaheur.tracking.location import chosen_experiment

MARKER_FILE = ".undelivered"


def mark(folder: Path) -> None:
    """Note that the folder owes records to the present destination."""
    with suppress(OSError):  # `sync` needs no marker
        (folder / MARKER_FILE).write_text(destination())


def unmark(folder: Path) -> None:
    """Note that the folder owes nothing."""
    with suppress(OSError):
        (folder / MARKER_FILE).unlink()


def is_marked(folder: Path) -> bool:
    """Whether the folder owes records to the present destination."""
    try:
        return (folder / MARKER_FILE).read_text(errors="replace") == destination()
    except OSError:  # its own command may just have finished
        return False


def claim(folder: Path, owner: str) -> None:
    """Note that the command with this token shows runs as RUNNING."""
    with suppress(OSError):
        (folder / f"{_owner_prefix()}{owner}").touch()


def release(folder: Path, owner: str) -> None:
    """Note that none of this command's runs is RUNNING any more."""
    with suppress(OSError):
        (folder / f"{_owner_prefix()}{owner}").unlink()


def owners(folder: Path) -> list[str]:
    """Return the tokens of the commands that may have runs RUNNING in the present store."""
    prefix = _owner_prefix()
    tokens = [path.name.removeprefix(prefix) for path in folder.glob(f"{prefix}*")]
    return [token for token in tokens if token.isalnum()]


def _owner_prefix() -> str:
    return f".running-{fingerprint(acceptable(_store()))[:8]}-"


def _store() -> str:
    return redact(os.environ.get("MLFLOW_TRACKING_URI", ""))


def destination() -> str:
    """Return a fingerprint of the store, and of the experiment if the user chose one."""
    description = _store()
    experiment = chosen_experiment()
    if experiment:
        description += f" {experiment}"
    return fingerprint(acceptable(description))
