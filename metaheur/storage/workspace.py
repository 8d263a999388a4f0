"""The folder that holds all output."""

import logging
import os
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from metaheur.common.errors import InputError
from metaheur.common.text import as_bytes

log = logging.getLogger("metaheur")


def find_workspace(given: str | Path | None, default: str | Path = "runs") -> Path:
    return Path(given or os.environ.get("METAHEUR_WORKSPACE") or default).expanduser()


def make_folder(folder: Path) -> Path:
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


def save_all(folder: Path, files: Mapping[str, str | bytes]) -> list[str]:
    """Write files by relative path, in place of metaheur's earlier ones in those subfolders. Returns the top names."""
    from metaheur.storage.outputs import Outputs  # it is built on this module

    outputs = Outputs(folder)
    outputs.remove(*(name.partition("/")[0] for name in files if "/" in name))
    return sorted({path.relative_to(folder).parts[0] for path in outputs.write_all(files).values()})
