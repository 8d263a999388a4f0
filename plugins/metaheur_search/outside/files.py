"""The files that an outside solver is made of: the program, its scripts and its settings."""

import hashlib
import os
import shutil
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from metaheur import InputError, InputFile

_MOST_CARRIED_BYTES = 2**20
_SCRIPT_SUFFIXES = (".py", ".sh", ".jar", ".jl", ".r", ".rb", ".pl", ".js")


@dataclass(frozen=True)
class SolverFile(InputFile):
    """A file whose content counts in a run's identity. Only a small one is carried along, and a large one has none."""

    sha256: str
    is_imported = False

    @classmethod
    def at(cls, path: Path) -> "SolverFile":
        """Read the file at a path. A link is not followed to its name, which tells Python its environment."""
        path = path.absolute()
        try:
            if path.stat().st_size > _MOST_CARRIED_BYTES:
                return cls(path, b"", _digest_of_large(path, path.stat().st_ctime_ns))
            content = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        return cls(path, content, hashlib.sha256(content).hexdigest())

    @property
    def digest(self) -> str:
        return self.sha256

    @property
    def is_carried(self) -> bool:
        """Whether `content` is the file's content."""
        return hashlib.sha256(self.content).hexdigest() == self.sha256

    def is_in_place(self) -> bool:
        """Whether this machine has the file as it was when the run was planned."""
        return os.path.isfile(self.path) and self.at(self.path).sha256 == self.sha256


@lru_cache
def _digest_of_large(path: Path, changed_at: int) -> str:
    """`changed_at` only keys the cache."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def find_program(name: Any, base: Path) -> Any:
    """The first item of a command as a file: a bare name is looked for on the PATH, and then in the folder `base`."""
    if isinstance(name, SolverFile) or not isinstance(name, str | Path | InputFile):
        return name
    text = _as_text(name)
    path = base / os.path.expanduser(text)
    if os.sep not in text:
        path = Path(shutil.which(text) or path)

    if not os.path.isfile(path):
        if "{" in text:  # a placeholder, which is checked once it is filled
            return text
        where = "" if os.sep in text else " on the PATH or"
        raise InputError(f"command: there is no program {text!r}{where} at {path.absolute()}")
    if not os.access(path, os.X_OK):
        raise InputError(f"command: {path} is not executable. Use chmod +x, or put its interpreter in front of it")
    return SolverFile.at(path)


def find_argument(value: Any, base: Path) -> Any:
    """A value as a file if it names one from `base`, a folder with its absolute path, and anything else as it is.

    A word with neither a dot nor a slash is never a path, so that a file `run` does not capture the argument `run`.
    """
    if isinstance(value, SolverFile) or not isinstance(value, str | Path | InputFile):
        return value
    text = _as_text(value)
    path = base / os.path.expanduser(text)
    has_folder = os.sep in text or not isinstance(value, str)
    if os.path.isfile(path) and (has_folder or "." in text):
        return SolverFile.at(path)
    if os.path.isdir(path) and has_folder and text != os.sep:
        return str(path.absolute())
    return text


def find_required(value: Any, base: Path) -> Any:
    """A value that has to name a file, as that file."""
    if isinstance(value, SolverFile) or not isinstance(value, str | Path | InputFile):
        return value
    return SolverFile.at(base / os.path.expanduser(_as_text(value)))


def is_script_name(argument: Any) -> bool:
    """Whether an argument can only be meant as the path of a script."""
    if not isinstance(argument, str) or argument.startswith("-") or any(sign in argument for sign in "{= \n"):
        return False
    return argument.lower().endswith(_SCRIPT_SUFFIXES)


def _as_text(value: str | Path | InputFile) -> str:
    if isinstance(value, InputFile):
        return str(value.path.absolute())
    return str(value)


def make_available(files: list[SolverFile], folder: Path) -> dict[Path, Path]:
    """Return where each file is to be found. If any is missing or edited, all that were carried are laid out afresh.

    The copies keep their places relative to each other, so that a script finds the modules beside it.
    """
    places = {file.path: file.path for file in files}
    astray = [file for file in files if not file.is_in_place()]
    for file in astray:
        if not file.is_carried:
            raise file.error("is missing on this machine, or differs from the file that the run was planned with")
    if not astray:
        return places

    for file in files:
        if file.is_carried:
            copy = folder.joinpath(*Path(os.path.normpath(file.path)).parts[1:])
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(file.content)
            copy.chmod(0o700)
            places[file.path] = copy
    return places
