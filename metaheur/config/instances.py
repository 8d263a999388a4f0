"""The `instances` of an experiment or a study: files, globs and data, and their names in the results."""

import glob
import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from metaheur.common.command import current_command
from metaheur.common.errors import InputError, describe_error
from metaheur.config.identity import fingerprint
from metaheur.config.instance_entries import InstanceEntry, has_own_name, is_one_entry
from metaheur.config.job import Instance
from metaheur.config.pickling import dumps
from metaheur.config.python_objects import PythonObject, is_object_file
from metaheur.io.input_file import InputFile, without_gz


class _Found(NamedTuple):
    """One instance of a config, which is not yet read."""

    source: Path | PythonObject
    problem: dict[str, Any]
    name: str | None


def find_instances(
    entries: list[InstanceEntry], base: Path, key: str = "instances"
) -> list[tuple[Instance, dict[str, Any]]]:
    """Read what the entries under `key` stand for. Return each under a name of its own, with its problem settings."""
    distinct = _without_repeats(_expanded(entries, base, key), base)
    uses = Counter(origin for origin, _ in distinct)
    paths = [origin for origin in uses if isinstance(origin, Path)]
    names = _distinct_names(paths)

    instances = []
    for origin, found in distinct:
        if isinstance(origin, Path):
            instance = Instance(names[origin], InputFile.open(base / str(found.source)))
        else:
            instance = _from_python(origin, found.name or origin.name, key)

        name = instance.name
        if found.name:
            name = found.name
        elif uses[origin] > 1:
            name = labelled(name, found.problem)
        instances.append((replace(instance, name=name), found.problem))

    _check_names([instance.name for instance, _ in instances], key)
    return instances


def saved_entries(entries: list[InstanceEntry], base: Path, key: str) -> list[Any] | dict[str, Any]:
    """Return the entries as a saved config has them: file by file, since a glob may match other files later.

    Where all have names they are a mapping, so that an override can replace one of them.
    """
    expanded = _expanded(entries, base, key)
    by_name = {}
    for found in expanded:
        if found.name:
            by_name[found.name] = _saved_entry(found._replace(name=None), base)
    if by_name and len(by_name) == len(expanded) and not is_one_entry(by_name):
        return by_name
    return [_saved_entry(found, base) for found in expanded]


def labelled(name: str, values: Mapping[str, Any]) -> str:
    """Return a name with the values that tell it from others, as in `gearbox[loops=2]`."""
    if not values:
        return name
    pairs = [f"{key.removeprefix('problem.')}={value}" for key, value in values.items()]
    return f"{name}[{', '.join(pairs)}]"


def _saved_entry(found: _Found, base: Path) -> Any:
    source: Any = found.source
    if isinstance(source, Path) and str(source).startswith("~"):  # it would be read as a home folder
        source = os.path.abspath(base / source)
    if not found.problem and not found.name:
        return source

    source_key = "instance" if isinstance(source, PythonObject) else "file"
    written = {source_key: source, "problem": found.problem, "name": found.name}
    return {key: value for key, value in written.items() if value}


def _expanded(entries: list[InstanceEntry], base: Path, key: str) -> list[_Found]:
    """Return an item for each file that a glob matches, and for each object from Python."""
    expanded = []
    for entry in entries:
        for source in _sources(entry, base, key):
            expanded.append(_Found(source, entry.problem, entry.name))
    return expanded


def _sources(entry: InstanceEntry, base: Path, key: str) -> list[Path] | list[PythonObject]:
    source = entry.source
    if isinstance(source, PythonObject):
        return [source]
    if not isinstance(source, Path):
        return [_wrapped(source, entry.name or source.__name__, key)]

    files = _matches(base, source, key)
    if entry.name and len(files) > 1:
        raise InputError(f"{key}.{entry.name}: a name is for one instance, but {source} matches {len(files)} files")
    if len(files) == 1 and is_object_file(files[0].name):
        return [PythonObject.read(base / files[0])]
    return files


def _wrapped(data: Any, name: str, key: str) -> PythonObject:
    """Give data its identity. Data that is listed twice gets one wrapper, so that it is saved and sent once."""

    def wrap() -> PythonObject:
        try:
            dumps(data)
        except Exception as error:
            cause = describe_error(error)
            raise InputError(f"{key}.{name}: cannot be pickled, so no worker can get it ({cause})") from None
        own_name = data.__name__ if has_own_name(data) else name
        return PythonObject(data, own_name, identity=fingerprint(data))

    return current_command().once(("instance", id(data)), wrap)


def _from_python(given: PythonObject, name: str, key: str) -> Instance:
    place = f"{key}.{name}"
    if given.failure:
        raise InputError(f"{place}: {given.failure}. Pass it again from Python, in overrides={{{place!r}: ...}}")
    return replace(Instance.of(given), name=name, config_key=place)


def _without_repeats(expanded: list[_Found], base: Path) -> list[tuple[Path | PythonObject, _Found]]:
    """Pair each item with its real path or its object. Leave out those that repeat a source, settings and name."""
    seen = set()
    distinct = []
    for found in expanded:
        origin = found.source
        if isinstance(origin, Path):
            origin = (base / origin).resolve()
        key = (origin, repr(found.problem), found.name)
        if key not in seen:
            seen.add(key)
            distinct.append((origin, found))
    return distinct


def _check_names(names: list[str], key: str) -> None:
    """Results are compared, and a study's scores are scaled, within the runs that share an instance's name."""
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{key}: {count} instances have the name {name!r}. Give a mapping of names to instances")


def _matches(base: Path, pattern: Path, key: str) -> list[Path]:
    """Return the files that a path or a glob matches. They are relative to `base`, unless the pattern is absolute."""
    text = str(pattern).replace("\0", "")
    pattern = Path(os.path.expanduser(text))
    if os.path.isfile(base / pattern):
        return [pattern]

    matches = glob.glob(str(pattern), root_dir=base, recursive=True)
    files = [Path(match) for match in matches if (base / match).is_file()]
    if not files:
        raise InputError(f"{key}: no file matches {base / pattern}")
    return sorted(files)


def _distinct_names(paths: list[Path]) -> dict[Path, str]:
    """Name each file by its stem, or by as much more of its path as tells it from the others."""
    names = {path: without_gz(path).stem for path in paths}
    uses = Counter(names.values())
    clashing = [path for path in paths if uses[names[path]] > 1]

    depth = 0
    while len({names[path] for path in clashing}) < len(clashing):
        depth += 1
        for path in clashing:
            names[path] = "/".join(path.parts[-depth:])
    return names
