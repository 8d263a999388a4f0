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
        return self.write_all({name: content})[name]

    def write_all(self, files: Mapping[str, str | bytes]) -> dict[str, Path]:
        """Write files by their relative paths, and return where each went: beside a file that has to stay, if so."""
        contents = {name: as_bytes(content) for name, content in files.items()}
        with self._manifest() as manifest:
            places = {name: self._place(name, content, manifest) for name, content in contents.items()}
            new = {place: contents[name] for name, place in places.items() if self._is_free(place, manifest)}
            # Listed first, with both hashes, so that a crash leaves no file that is taken for the user's.
            for place, content in new.items():
                manifest[place] = [*manifest.get(place, []), _hash(content)]
            self._save_manifest(manifest)
            for place, content in new.items():
                make_folder((self.folder / place).parent)
                save(self.folder / place, content)
                manifest[place] = [_hash(content)]
            self._remove(manifest, [old for old in manifest if _usual_name(old) in files and old not in new])
        return {name: self.folder / place for name, place in places.items()}

    def remove(self, *names: str) -> None:
        """Delete metaheur's own files of these names, and its own files in subfolders of these names."""
        with self._manifest() as manifest:
            self._remove(manifest, [old for old in manifest if _usual_name(old).partition("/")[0] in names])

    def adopt(self, names: Iterable[str]) -> None:
        """Take files for metaheur's own, as they are."""
        with self._manifest() as manifest:
            for name in names:
                if found := _hash_of_file(self.folder / name):
                    manifest[name] = [found]

    def _place(self, name: str, content: bytes, manifest: Manifest) -> str:
        for place in _names_for(name):
            if self._is_free(place, manifest) or _hash_of_file(self.folder / place) == _hash(content):
                break
        if place != name:
            reason = "is an input of this command" if self._is_input(name) else "is yours, or you have edited it"
            log.warning("%s %s, so it stays. The new one is %s.", self.folder / name, reason, place)
        return place

    def _is_free(self, name: str, manifest: Manifest) -> bool:
        if not os.path.lexists(self.folder / name):
            return True
        return not self._is_input(name) and _hash_of_file(self.folder / name) in manifest.get(name, [])

    def _is_input(self, name: str) -> bool:
        return os.path.realpath(self.folder / name) in self._inputs

    def _remove(self, manifest: Manifest, names: list[str]) -> None:
        for name in names:
            if self._is_free(name, manifest):
                (self.folder / name).unlink(missing_ok=True)
                del manifest[name]

    @contextmanager
    def _manifest(self) -> Iterator[Manifest]:
        """Locked, since `compare` may write while an experiment runs."""
        with FileLock(self.folder / f"{MANIFEST_FILE}.lock"):
            manifest = self._read_manifest()
            yield manifest
            self._save_manifest(manifest)

    def _read_manifest(self) -> Manifest:
        """Without a sound manifest, every file counts as the user's."""
        with suppress(OSError, ValueError, AttributeError, TypeError):
            listed = json.loads((self.folder / MANIFEST_FILE).read_bytes())
            return {name: list(hashes) for name, hashes in listed.items() if _stays_inside(name)}
        return {}

    def _save_manifest(self, manifest: Manifest) -> None:
        save(self.folder / MANIFEST_FILE, json.dumps(manifest, indent=0))


def _names_for(name: str) -> Iterator[str]:
    """results.csv, results.metaheur.csv, results.metaheur-2.csv, and so on."""
    stem, suffix = os.path.splitext(name)
    yield name
    yield f"{stem}.metaheur{suffix}"
    for number in count(2):
        yield f"{stem}.metaheur-{number}{suffix}"


def _usual_name(place: str) -> str:
    """The inverse of `_names_for`."""
    stem, suffix = os.path.splitext(place)
    return stem.partition(".metaheur")[0] + suffix


def _stays_inside(name: str) -> bool:
    path = PurePosixPath(name)
    return not path.is_absolute() and ".." not in path.parts


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _hash_of_file(path: Path) -> str | None:
    """None for what metaheur never makes: a link, a folder, a file that cannot be read."""
    with suppress(OSError):
        if path.is_file() and not path.is_symlink():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None
