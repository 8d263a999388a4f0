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
    if isinstance(entries, list | tuple):
        return entries
    return [entries]


def _as_entry(entry: object) -> object:
    if isinstance(entry, str | Path | PythonObject):
        return {"file": entry}
    return entry


def _path_or_object(file: object, as_path: Callable[[object], Path]) -> Path | PythonObject:
    if isinstance(file, PythonObject):
        return file
    return as_path(file)


class InstanceEntry(Settings):
    """One item of a config's `instances`, in its long form."""

    file: Annotated[Path, WrapValidator(_path_or_object)]
    """A path or a glob. In a saved config it may be a PythonObject, for data that came from Python."""
    problem: dict[str, Any] = {}
    """Settings for these instances alone."""
    name: str | None = None
    """The name in the results, in place of the file's."""


Instances = Annotated[list[Annotated[InstanceEntry, BeforeValidator(_as_entry)]], BeforeValidator(_as_list)]
"""The type of the key `instances`. A single entry needs no list, and a bare path stands for `{file: path}`."""


def find_instances(entries: list[InstanceEntry], base: Path) -> list[tuple[Instance, dict[str, Any]]]:
    """Read the files that the entries match. Return each under a name of its own, with its problem settings."""
    found = _without_repeats(_expanded(entries, base), base)
    uses = Counter(source for source, _ in found)
    paths = [source for source in uses if isinstance(source, Path)]
    names = _distinct_names(paths)

    instances = []
    for source, entry in found:
        if isinstance(source, Path):
            instance = Instance(names[source], InputFile.open(base / entry.file))
        else:
            instance = Instance.of(source)

        name = instance.name
        if entry.name:
            name = entry.name
        elif uses[source] > 1:
            name = labelled(name, entry.problem)
        instances.append((replace(instance, name=name), entry.problem))
    return instances


def saved_entries(entries: list[InstanceEntry], base: Path) -> list[Any]:
    """Return the entries as a saved config lists them: file by file, since a glob may match other files later."""
    saved: list[Any] = []
    for entry in _expanded(entries, base):
        written = {key: value for key, value in vars(entry).items() if value}
        if str(entry.file).startswith("~"):  # it would be read as a home folder
            written["file"] = os.path.abspath(base / entry.file)
        if entry.problem or entry.name:
            saved.append(written)
        else:
            saved.append(written["file"])
    return saved


def labelled(name: str, values: Mapping[str, Any]) -> str:
    """Return a name with the values that tell it from others, as in `gearbox[loops=2]`."""
    if not values:
        return name
    pairs = [f"{key.removeprefix('problem.')}={value}" for key, value in values.items()]
    return f"{name}[{', '.join(pairs)}]"


def _expanded(entries: list[InstanceEntry], base: Path) -> list[InstanceEntry]:
    """Return one entry for each file that a glob matches."""
    expanded = []
    for entry in entries:
        for file in _matches(base, entry.file):
            expanded.append(entry.model_copy(update={"file": file}))
    return expanded


def _without_repeats(entries: list[InstanceEntry], base: Path) -> list[tuple[Path | PythonObject, InstanceEntry]]:
    """Pair each entry with its real path or its object. Leave out those that repeat a source, settings and name."""
    seen = set()
    found = []
    for entry in entries:
        source: Path | PythonObject = entry.file
        if isinstance(source, Path):
            source = (base / source).resolve()
        key = (source, repr(entry.problem), entry.name)
        if key not in seen:
            seen.add(key)
            found.append((source, entry))
    return found


def _matches(base: Path, pattern: Path | PythonObject) -> list[Any]:
    """Return the files that a path or a glob matches. They are relative to `base`, unless the pattern is absolute."""
    if isinstance(pattern, PythonObject):
        return [pattern]
    text = str(pattern).replace("\0", "")
    pattern = Path(os.path.expanduser(text))
    if os.path.isfile(base / pattern):
        return [pattern]

    matches = glob.glob(str(pattern), root_dir=base, recursive=True)
    files = [Path(match) for match in matches if (base / match).is_file()]
    if not files:
        raise InputError(f"instances: no file matches {base / pattern}")
    return sorted(files)


def _distinct_names(paths: list[Path]) -> dict[Path, str]:
    """Name each file by its stem, or by as much more of its path as tells it from the others."""
    names = {path: path.stem for path in paths}
    uses = Counter(names.values())
    clashing = [path for path in paths if uses[path.stem] > 1]

    depth = 0
    while len({names[path] for path in clashing}) < len(clashing):
        depth += 1
        for path in clashing:
            names[path] = "/".join(path.parts[-depth:])
    return names
