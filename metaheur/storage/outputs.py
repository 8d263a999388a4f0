"""Writes into a folder that the user may share, and replaces or deletes only what metaheur wrote."""

import hashlib
import json
import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path, PurePosixPath

from filelock import FileLock

from metaheur.common.text import as_bytes
from metaheur.storage.workspace import make_folder, save

MANIFEST_FILE = ".metaheur-files.json"

Manifest = dict[str, list[str]]
"""For each file, by its relative path, the hashes of what metaheur may have left in it."""

log = logging.getLogger("metaheur")


class Outputs:
    """A folder's output files. A file is metaheur's while its content has the hash that the manifest lists."""

    def __init__(self, folder: Path, inputs: Iterable[Path] = ()) -> None:
        """`inputs` are the files that the command reads. They stay, whoever wrote them."""
        self.folder = folder
        self._inputs = {os.path.realpath(path) for path in inputs}

    def is_free(self, name: str) -> bool:
        """Whether a file of this name may be written."""
        return self._is_free(name, self._read_manifest())

    def write(self, name: str, content: str | bytes) -> Path:
        """Write one file, and return where it went."""
        return self.write_all({name: content})[name]

    def write_all(self, files: Mapping[str, str | bytes]) -> dict[str, Path]:
        """Write files by their relative paths, and return where each went.

        Where a file of that name has to stay, the new one goes beside it under another name.
        """
        with self._manifest() as manifest:
            paths = {}
            to_write = {}
            for name, given in files.items():
                content = as_bytes(given)
                target = self._choose_name(name, content, manifest)
                paths[name] = self.folder / target
                if self._is_free(target, manifest):
                    to_write[target] = content

            self._write(manifest, to_write)
            earlier_versions = [name for name in manifest if _usual_name(name) in files]
            self._remove(manifest, [name for name in earlier_versions if name not in to_write])
        return paths

    def remove(self, *names: str) -> None:
        """Delete metaheur's own files of these names, and its own files in subfolders of these names."""
        with self._manifest() as manifest:
            matching = [name for name in manifest if _top_name(name) in names]
            self._remove(manifest, matching)

    def adopt(self, names: Iterable[str]) -> None:
        """List existing files as metaheur's own, with their present content."""
        with self._manifest() as manifest:
            for name in names:
                digest = _hash_of_file(self.folder / name)
                if digest:
                    manifest[name] = [digest]

    def _write(self, manifest: Manifest, contents: Mapping[str, bytes]) -> None:
        # Each file is listed first, with its old and its new hash, so that a crash leaves none that seems the user's.
        for name, content in contents.items():
            manifest.setdefault(name, []).append(_hash(content))
        self._save_manifest(manifest)

        for name, content in contents.items():
            path = self.folder / name
            make_folder(path.parent)
            save(path, content)
            manifest[name] = [_hash(content)]

    def _choose_name(self, name: str, content: bytes, manifest: Manifest) -> str:
        """The first name for a file that is free, or under which this very content is there already."""
        for candidate in _names_for(name):
            if self._is_free(candidate, manifest):
                break
            if _hash_of_file(self.folder / candidate) == _hash(content):
                break

        if candidate != name:
            reason = "is yours, or you have edited it"
            if self._is_input(name):
                reason = "is an input of this command"
            log.warning("%s %s, so it stays. The new one is %s.", self.folder / name, reason, candidate)
        return candidate

    def _is_free(self, name: str, manifest: Manifest) -> bool:
        path = self.folder / name
        if not os.path.lexists(path):
            return True
        if self._is_input(name):
            return False
        return _hash_of_file(path) in manifest.get(name, [])

    def _is_input(self, name: str) -> bool:
        return os.path.realpath(self.folder / name) in self._inputs

    def _remove(self, manifest: Manifest, names: list[str]) -> None:
        for name in names:
            if self._is_free(name, manifest):
                (self.folder / name).unlink(missing_ok=True)
                del manifest[name]

    @contextmanager
    def _manifest(self) -> Iterator[Manifest]:
        """The manifest, which is saved afterwards. It is locked, since `compare` may write while an experiment runs."""
        with FileLock(self.folder / f"{MANIFEST_FILE}.lock"):
            manifest = self._read_manifest()
            yield manifest
            self._save_manifest(manifest)

    def _read_manifest(self) -> Manifest:
        """Without a sound manifest, every file counts as the user's."""
        with suppress(OSError, ValueError, AttributeError, TypeError):
            path = self.folder / MANIFEST_FILE
            listed = json.loads(path.read_bytes())
            return {name: list(hashes) for name, hashes in listed.items() if _stays_inside(name)}
        return {}

    def _save_manifest(self, manifest: Manifest) -> None:
        save(self.folder / MANIFEST_FILE, json.dumps(manifest, indent=0))


def _names_for(name: str) -> Iterator[str]:
    """The names that a file may take: results.csv, results.metaheur.csv, results.metaheur-2.csv, and so on."""
    stem, suffix = os.path.splitext(name)
    yield name
    yield f"{stem}.metaheur{suffix}"
    for number in count(2):
        yield f"{stem}.metaheur-{number}{suffix}"


def _usual_name(name: str) -> str:
    """The inverse of `_names_for`."""
    stem, suffix = os.path.splitext(name)
    usual_stem, _, _ = stem.partition(".metaheur")
    return usual_stem + suffix


def _top_name(name: str) -> str:
    """The subfolder in which a file lies, or else the file's usual name."""
    top, _, _ = _usual_name(name).partition("/")
    return top


def _stays_inside(name: str) -> bool:
    path = PurePosixPath(name)
    return not path.is_absolute() and ".." not in path.parts


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _hash_of_file(path: Path) -> str | None:
    """The hash, or None for what metaheur never makes: a link, a folder, a file that cannot be read."""
    with suppress(OSError):
        if path.is_file() and not path.is_symlink():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None
