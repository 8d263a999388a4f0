"""The marker file, which says that a folder's journal has records that MLflow has yet to get.

It holds a fingerprint of the destination, so that a later command sends them only to that same MLflow.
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


def destination() -> str:
    """Return a fingerprint of the store, and of the experiment if the user chose one."""
    description = redact(os.environ.get("MLFLOW_TRACKING_URI", ""))
    experiment = chosen_experiment()
    if experiment:
        description += f" {experiment}"
    return fingerprint(acceptable(description))
