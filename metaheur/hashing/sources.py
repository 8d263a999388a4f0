"""The user's modules as they are on disk, which is how a worker imports them."""

import hashlib
import importlib.util
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from metaheur.hashing.bytecode import Import, Outline, outline
from metaheur.hashing.origins import library_of, locate


class Source(NamedTuple):
    """The file of one of the user's modules, with an outline of its code."""

    path: Path
    code: Outline


def sources(modules: Iterable[str]) -> dict[str, Source]:
    """Those of the modules that are the user's files, and all of the user's that they import, by name."""
    found = {}
    seen = {"__main__", ""}
    waiting = list(modules)
    while waiting:
        name = waiting.pop()
        if name in seen:
            continue
        seen.add(name)
        if library_of(name.partition(".")[0]):
            continue
        parent_package = name.rpartition(".")[0]
        waiting.append(parent_package)
        spec = locate(name)
        if spec and spec.origin:
            with suppress(OSError):
                path = Path(spec.origin)
                found[name] = Source(path, outline_of_file(path.read_bytes()))
                waiting += imported_by(found[name].code, spec.parent)
    return dict(sorted(found.items()))


def digests(found: dict[str, Source]) -> dict[str, str]:
    """The digest of each module's code, by name."""
    return {name: source.code.digest for name, source in found.items()}


def imported_by(code: Outline, package: str | None) -> list[str]:
    """The names that may be modules which this code imports."""
    names = []
    for statement in code.imports:
        module = absolute_name(statement, package)
        names.append(module)
        if statement.member:
            names.append(f"{module}.{statement.member}")
    return names


def absolute_name(statement: Import, package: str | None) -> str:
    """The full name of the module that a statement in this package imports. It is empty if there can be none."""
    try:
        return importlib.util.resolve_name("." * statement.level + statement.module, package)
    except ImportError:
        return ""


@lru_cache(maxsize=1024)
def outline_of_file(content: bytes) -> Outline:
    """The outline of a module's file. One that is not Python counts by its bytes."""
    try:
        return outline(compile(content, "<module>", "exec", dont_inherit=True))
    except (SyntaxError, ValueError):  # such as a compiled extension
        return Outline(hashlib.sha256(content).hexdigest(), uses=[], imports=[], texts=[])


def data_files(source: Source) -> list[Path]:
    """The files that a module names, beside it or in a folder that it names."""
    names = sorted({text for text in source.code.texts if text.strip("./")})
    folders = [source.path.parent]
    files = []
    for folder in folders:  # which grows by the subfolders that are found
        for name in names:
            with suppress(OSError, ValueError):  # not every string can be a path
                path = folder / name
                if path.is_file():
                    files.append(path)
                elif path.is_dir() and folder == source.path.parent:
                    folders.append(path)
    return files
