"""The folder that holds all output."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from metaheur.core.errors import InputError


def find_workspace(given: str | Path | None) -> Path:
    return Path(given or os.environ.get("METAHEUR_WORKSPACE") or "runs").expanduser()


def make_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (PermissionError, FileExistsError, NotADirectoryError, FileNotFoundError) as error:
        raise InputError(f"{folder}: cannot be made: {error.strerror}. Choose another --workspace") from None
    return folder


def save(path: Path, content: str | bytes) -> Path:
    """Write a file whole or not at all."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        return draft.replace(path)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise OSError(error.errno, error.strerror, str(path)) from None


def save_all(folder: Path, files: Mapping[str, str | bytes]) -> list[str]:
    """Write files by their relative paths, in place of earlier subfolders. Returns the names at the top."""
    for subfolder in {folder / name.partition("/")[0] for name in files if "/" in name}:
        shutil.rmtree(subfolder, ignore_errors=True)
        make_folder(subfolder)
    for name, content in files.items():
        save(folder / name, content)
    return sorted({name.partition("/")[0] for name in files})


def yaml_text(document: Any) -> str:
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)
