"""The workspace, which is the folder that holds all output, and the safe writing of files."""

import os
import uuid
from contextlib import suppress
from pathlib import Path

from metaheur.common.errors import InputError
from metaheur.common.text import as_bytes


def find_workspace(given: str | Path | None, default: str | Path = "runs") -> Path:
    """The workspace's folder: the given one, or else $METAHEUR_WORKSPACE, or else the default."""
    folder = given or os.environ.get("METAHEUR_WORKSPACE") or default
    return Path(folder).expanduser()


def make_folder(folder: Path) -> Path:
    """Make a folder with its parents, unless it exists, and return it. Raises InputError where none can be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (PermissionError, FileExistsError, NotADirectoryError, FileNotFoundError) as error:
        raise InputError(f"{folder}: cannot be made: {error.strerror}. Choose another --workspace") from None
    return folder


def save(path: Path, content: str | bytes) -> Path:
    """Write a file whole or not at all, in place of any other. Where that may be the user's, use `Outputs`."""
    draft = path.with_name(f".draft-{uuid.uuid4().hex}")
    try:
        draft.write_bytes(as_bytes(content))
        return draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()
