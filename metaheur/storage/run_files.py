"""The files that a problem and the parts give a run: their names, their contents, and their place in an experiment."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from metaheur.common.errors import InputError, brief, warning_on_error
from metaheur.common.text import as_bytes
from metaheur.core.run import Run
from metaheur.storage.journal import JOURNAL_FILE
from metaheur.storage.outputs import Outputs
from metaheur.storage.saved_configs import CONFIG_FILE
from metaheur.storage.workspace import make_folder

SOLUTION_FILE = "solution.json"
_FOLDER = "files"
_MAX_NAME_BYTES = 255
# These limits are for each of the many runs of an experiment or a study. A single solve has none.
_MAX_FILES = 50
_MAX_MEGABYTES = 10

Files = dict[str, str | bytes]
"""The content of files, by name."""

log = logging.getLogger("metaheur")


def wanted_by_parts(run: Run) -> dict[Any, Any]:
    """What the parts have put in `run.files`, still unchecked."""
    with warning_on_error("`run.files` should map names to contents"):
        return dict(run.files)
    return {}


def contents_of(wanted: Mapping[Any, Any], reserved: Iterable[str] = ()) -> Iterator[tuple[str, str | bytes]]:
    """A safe name and the content for each wanted file, which is text, bytes, or a function that draws a figure."""
    taken = {SOLUTION_FILE, CONFIG_FILE, JOURNAL_FILE, *reserved}
    for name, source in wanted.items():
        with warning_on_error(f"{brief(name)} is not saved"):
            own_name = _free_name(name, taken)
            content = _content(own_name, source)
            if content is not None:
                taken.add(own_name)
                yield own_name, content


def files_to_send(run: Run) -> dict[str, bytes]:
    """The parts' files, as a worker sends them back with a result. Those past the limits are left out."""
    files: dict[str, bytes] = {}
    room = _MAX_MEGABYTES * 10**6
    for name, content in contents_of(wanted_by_parts(run)):
        if len(files) == _MAX_FILES:
            log.warning("A run keeps %d files, so %s and any further ones are not saved.", _MAX_FILES, brief(name))
            break
        encoded = bytes(as_bytes(content))  # a plugin's subclass may not exist where this is unpickled
        if len(encoded) > room:
            log.warning("%s is not saved: the files of a run may have %d MB in all.", brief(name), _MAX_MEGABYTES)
            continue
        files[name] = encoded
        room -= len(encoded)
    return files


def save_run_files(folder: Path, record_id: str, files: Mapping[str, bytes]) -> list[str]:
    """Save a run's files in a subfolder of its journal's `folder`, and return their paths from there."""
    if not files:
        return []
    with warning_on_error("The files of a run are not saved"):
        own_folder = make_folder(folder / _FOLDER / record_id)
        paths = Outputs(own_folder).write_all(files)
        return [path.relative_to(folder).as_posix() for path in paths.values()]
    return []


def _free_name(name: Any, taken: set[str]) -> str:
    """A plugin's name for a file, without folders, and changed where another file has it."""
    own_name = as_bytes(Path(name).name).decode()
    if own_name in ("", "..") or "\0" in own_name:
        raise InputError("that is not the name of a file")
    if own_name in taken or own_name.startswith("."):  # hidden files are the workspace's locks and markers
        own_name = f"_{own_name}"
        while own_name in taken:
            own_name = f"_{own_name}"
        log.warning("The name %s is taken or reserved, so that file is saved as %s.", brief(name), own_name)
    if len(own_name.encode()) > _MAX_NAME_BYTES:
        raise InputError(f"its name is too long: the limit is {_MAX_NAME_BYTES} bytes")
    return own_name


def _content(name: str, source: Any) -> str | bytes | None:
    """The content of a plugin's file, or None for a figure that stays empty."""
    if isinstance(source, str | bytes):
        return source
    if not callable(source):
        raise InputError(f"its content should be text, bytes or a function that draws, not {brief(source)}")

    from metaheur.analysis.style import rendered  # matplotlib would slow a run that draws nothing

    image_format = Path(name).suffix.removeprefix(".")
    return rendered(source, image_format)
