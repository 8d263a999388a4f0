"""Content hashes: what makes two runs the same run."""

import hashlib
import json
import logging
import math
from functools import cache
from importlib.metadata import EntryPoint
from typing import Any

import numpy as np

from metaheur.common.command import current_command
from metaheur.common.errors import InputError
from metaheur.config.scripts import SCRIPT_PREFIX, script_state
from metaheur.config.user_modules import reload_outdated
from metaheur.core import registry
from metaheur.hashing.hasher import reach
from metaheur.hashing.origins import library_of
from metaheur.hashing.sources import data_files, digests, sources
from metaheur.io.input_file import InputFile
from metaheur.jit.cache import refresh_among, refresh_compiled

log = logging.getLogger("metaheur")

_NEVER_REUSED = "(never reused)"
"""The end of the version of a plugin whose runs are never reused.

A worker must find the same version, so that cannot hold the command's token. `fingerprint` adds the token instead.
"""
_SHORT_DIGEST = 16
_RUN_ID_LENGTH = 32
_MAX_DEPTH = 20


def fingerprint(value: Any) -> str:
    """A hash of a value and all that it can reach. It stays the same for the length of a command."""
    if not _is_plain(value):
        # The answer holds the value too, so that its `id` is not given to another.
        digest, _ = current_command().once(id(value), lambda: (_reach_digest(value), value))
        return digest
    text = json.dumps(value)
    if _NEVER_REUSED in text:
        text += current_command().token
    return _hash(text)


def is_reusable(identity: Any) -> bool:
    """Whether an identity, as plain data, names no plugin whose runs are never reused."""
    return _NEVER_REUSED not in json.dumps(identity)


def file_fingerprint(file: InputFile) -> str:
    """The identity of an instance file or a part's file. That of a script covers what it imports and loads."""
    if file.path.suffix != ".py" or not file.is_imported:
        return file.digest
    try:
        state = script_state(file)
    except InputError:  # whoever loads the script reports this
        return file.digest
    token = _token_if(state.unknowns, file.path.name)
    return _hash([file.digest, state.modules, state.values, token])


def parameter_identity(value: Any) -> Any:
    """A parameter's value as plain data: itself where it is plain already, and otherwise a hash."""
    if isinstance(value, InputFile):
        return f"content {file_fingerprint(value)[:_SHORT_DIGEST]}"
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return f"number {value}"
    if type(value) in (list, tuple):
        return [parameter_identity(item) for item in value]
    if type(value) is dict and all(type(key) is str for key in value):
        return {key: parameter_identity(item) for key, item in value.items()}
    if _is_plain(value):
        return value
    return f"content {fingerprint(value)[:_SHORT_DIGEST]}"


def plugin_version(entry: EntryPoint) -> str:
    """The identity of an installed plugin: its release and, if it is installed as editable, its content."""
    if library_of(entry.module):
        return registry.version(entry)
    return current_command().once((entry.group, entry.name), lambda: _editable_version(entry))


def run_id(job_key: str, seed: int) -> str:
    """The name under which a run is looked up for reuse. Asking for it also warns of runs that are never reused."""
    command = current_command()
    while command.unknowns:
        reason = command.unknowns.pop()
        log.warning("%s, so a change cannot be ruled out: these runs are done anew each time.", reason)
    return _hash(f"{job_key} {seed}")[:_RUN_ID_LENGTH]


def _reach_digest(value: Any) -> str:
    found = reach(value)
    current_command().once("compiled code", refresh_compiled)
    refresh_among(found.functions)

    # The modules' whole files count too, since a worker runs them when it imports them.
    modules = [name for name in found.modules if not name.startswith(SCRIPT_PREFIX)]
    on_disk = digests(sources(modules))
    name = getattr(value, "__name__", type(value).__name__)
    return _hash([found.digest, on_disk, _token_if(found.unknowns, name)])


def _editable_version(entry: EntryPoint) -> str:
    """The version of an editable plugin. Only files count, since values in memory change from run to run."""
    modules = sources([entry.module])
    reload_outdated(modules, edited_only=True)
    data_digests = []
    for module in modules.values():
        for path in data_files(module):
            data_digests.append(hashlib.sha256(path.read_bytes()).hexdigest())
    content = _hash([digests(modules), data_digests])

    version = f"{registry.version(entry)} source {content[:_SHORT_DIGEST]}"
    if _token_if(_unknowns_of_plugin(entry, content), entry.name):
        return f"{version} {_NEVER_REUSED}"
    return version


@cache
def _unknowns_of_plugin(entry: EntryPoint, content: str) -> list[str]:
    """Why a hash may miss something that the plugin uses. `content` only keys the cache."""
    found = reach(registry.load(entry))
    refresh_among(found.functions)
    return found.unknowns


def _token_if(unknowns: list[str], owner: str) -> str | None:
    """The command's token if the code depends on what cannot be hashed, so that no later command reuses its runs."""
    if not unknowns:
        return None
    command = current_command()
    reason = f"{owner}: {unknowns[0]}"
    command.once(reason, lambda: command.unknowns.append(reason))
    return command.token


def _is_plain(value: Any, depth: int = 0) -> bool:
    """Whether JSON holds the value without loss. The limit on depth stops at a list that holds itself."""
    if type(value) is dict:
        return all(type(key) is str for key in value) and _is_plain(list(value.values()), depth)
    if type(value) is list:
        return depth < _MAX_DEPTH and all(_is_plain(item, depth + 1) for item in value)
    return value is None or type(value) in (bool, int, float, str)


def _hash(value: Any) -> str:
    text = value if isinstance(value, str) else json.dumps(value)
    return hashlib.sha256(text.encode()).hexdigest()
