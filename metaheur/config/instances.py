"""The `instances` of an experiment or a study: files, globs, and their names in the results."""

import glob
import os
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, WrapValidator

from metaheur.common.errors import InputError
from metaheur.config.job import Instance
from metaheur.config.python_objects import PythonObject
from metaheur.core.settings import Settings
from metaheur.io.input_file import InputFile


def _as_list(entries: object) -> object:
    return entries if isinstance(entries, list | tuple) else [entries]


def _as_entry(entry: object) -> object:
    return {"file": entry} if isinstance(entry, str | Path | PythonObject) else entry


def _path_or_object(file: object, as_path: Callable[[object], Path]) -> Path | PythonObject:
    return file if isinstance(file, PythonObject) else as_path(file)


class InstanceEntry(Settings):
    file: Annotated[Path, WrapValidator(_path_or_object)]
    """A path or a glob. In a saved config it may be a PythonObject, for data that came from Python."""
    problem: dict[str, Any] = {}
    """Settings for these instances alone."""
    name: str | None = None
    """The name in the results, in place of the file's."""


Instances = Annotated[list[Annotated[InstanceEntry, BeforeValidator(_as_entry)]], BeforeValidator(_as_list)]


def find_instances(entries: list[InstanceEntry], base: Path) -> list[tuple[Instance, dict[str, Any]]]:
    """Each matching file once, under a name of its own, with the settings of its entry."""
    found: dict[tuple[Any, str], InstanceEntry] = {}
    for entry in _expanded(entries, base):
        source = (base / entry.file).resolve() if isinstance(entry.file, Path) else entry.file
        found.setdefault((source, repr([entry.problem, entry.name])), entry)
    uses = Counter(source for source, _ in found)
    names = _distinct_names([source for source in uses if isinstance(source, Path)])
    instances = []
    for (source, _), entry in found.items():
        if isinstance(source, Path):
            instance = Instance(names[source], InputFile.open(base / entry.file))
        else:
            instance = Instance.of(source)
        name = entry.name or labelled(instance.name, entry.problem if uses[source] > 1 else {})
        instances.append((replace(instance, name=name), entry.problem))
    return instances


def saved_entries(entries: list[InstanceEntry], base: Path) -> list[Any]:
    """The entries as a saved config lists them: file by file, since a glob may match other files later."""
    saved: list[Any] = []
    for entry in _expanded(entries, base):
        written = {key: value for key, value in vars(entry).items() if value}
        if str(entry.file).startswith("~"):  # it would be read as a home folder
            written["file"] = os.path.abspath(base / entry.file)
        saved.append(written if len(written) > 1 else written["file"])
    return saved


def labelled(name: str, values: Mapping[str, Any]) -> str:
    pairs = ", ".join(f"{key.removeprefix('problem.')}={value}" for key, value in values.items())
    return f"{name}[{pairs}]" if pairs else name


def _expanded(entries: list[InstanceEntry], base: Path) -> list[InstanceEntry]:
    """One entry for each file."""
    return [entry.model_copy(update={"file": file}) for entry in entries for file in _matches(base, entry.file)]


def _matches(base: Path, pattern: Path | PythonObject) -> list[Any]:
    """Relative to `base`, unless the pattern is absolute."""
    if isinstance(pattern, PythonObject):
        return [pattern]
    pattern = Path(os.path.expanduser(str(pattern).replace("\0", "")))
    if os.path.isfile(base / pattern):
        return [pattern]
    paths = sorted(map(Path, glob.glob(str(pattern), root_dir=base, recursive=True)))
    if not (files := [path for path in paths if (base / path).is_file()]):
        raise InputError(f"instances: no file matches {base / pattern}")
    return files


def _distinct_names(paths: list[Path]) -> dict[Path, str]:
    """A file's stem, or as much more of its path as tells it from the others."""
    stems = Counter(path.stem for path in paths)
    names = {path: path.stem for path in paths}
    clashing = [path for path in paths if stems[path.stem] > 1]
    depth = 0
    while len({names[path] for path in clashing}) < len(clashing):
        depth += 1
        names |= {path: "/".join(path.parts[-depth:]) for path in clashing}
    return names
