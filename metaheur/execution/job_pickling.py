"""Pickles jobs for workers. Large pieces, such as an instance, are pickled apart, so that they travel once."""

import hashlib
import io
import pickle
import sys
import uuid
import weakref
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any, NamedTuple

from metaheur.common.errors import InputError
from metaheur.config.job import Job
from metaheur.config.pickling import CodePickler, dumps
from metaheur.config.python_objects import PYTHON_VERSION
from metaheur.config.scripts import adopt_plan, check_module_names, script_module
from metaheur.execution.module_state import ModuleState, Restorer, capture

_LARGE_BYTES = 2**14
_SHELF_BYTES = 2**29
_PLAIN_TYPES = (type(None), bool, int, float, str)


@dataclass(frozen=True)
class Parcel:
    """A large piece of a job, pickled."""

    digest: str
    content: bytes = field(repr=False)


class PackedJob(NamedTuple):
    """A job as it is sent to a worker."""

    pickled: bytes
    """The job, with a digest in place of each large piece."""
    parcels: list[Parcel]


class _Preamble(NamedTuple):
    """What a worker must know before it unpickles a job, which imports the user's modules."""

    sender: str
    """A text that differs from command to command."""
    python_version: str
    argv: list[str]
    states: list[ModuleState]


class UsedProcessError(Exception):
    """The job cannot be unpacked in this process, perhaps because of what earlier runs left in its modules."""


class Packer:
    """Packs the jobs of one command. It keeps a parcel for as long as the instance or spec that it came from lives."""

    def __init__(self) -> None:
        self._sender = uuid.uuid4().hex
        self._by_owner: dict[int, dict[int, Parcel]] = {}
        self._by_digest: weakref.WeakValueDictionary[str, Parcel] = weakref.WeakValueDictionary()
        self._states: dict[int, ModuleState] = {}
        self._state_parcels: dict[int, dict[int, Parcel]] = {}
        self._captured_pieces: list[object] = []  # kept alive, so that no other object gets the `id` of one

    def pack(self, job: Job) -> PackedJob:
        """Pickle a job, after a preamble with the state of the user's modules."""
        instance = job.instance
        owners: list[tuple[object, list[object]]] = [(instance.wrapper or instance, [instance.source])]
        for spec in filter(None, [job.run_config.problem, *job.run_config.parts.values()]):
            owners.append((spec, [spec.source, *spec.params.values()]))

        states = []
        for _, pieces in owners:
            states += [self._state_of(piece) for piece in pieces if type(piece) not in _PLAIN_TYPES]
        states = [state for state in states if state.digests or state.scripts]
        scripts = [file for state in states for file in state.scripts]
        for file in scripts:
            script_module(file)  # pickle looks classes up in `sys.modules`
        check_module_names(scripts)

        parcels: dict[int, Parcel] = {}
        for state in states:
            parcels |= self._state_parcels[id(state)]
        for owner, pieces in owners:
            parcels |= self._parcels_of(owner, pieces)

        stream = io.BytesIO()
        _Pickler(stream, parcels).dump(_Preamble(self._sender, PYTHON_VERSION, sys.argv, states))
        _Pickler(stream, parcels).dump(job)
        return PackedJob(stream.getvalue(), list(parcels.values()))

    def _state_of(self, piece: object) -> ModuleState:
        if id(piece) not in self._states:
            state = capture(piece)
            self._states[id(piece)] = state
            self._captured_pieces.append(piece)
            self._state_parcels[id(state)] = self._large_pieces([state.pickled_values])
        return self._states[id(piece)]

    def _parcels_of(self, owner: object, pieces: list[object]) -> dict[int, Parcel]:
        if id(owner) not in self._by_owner:
            self._by_owner[id(owner)] = self._large_pieces(pieces)
            weakref.finalize(owner, self._by_owner.pop, id(owner))
        return self._by_owner[id(owner)]

    def _large_pieces(self, pieces: list[object]) -> dict[int, Parcel]:
        """A parcel for each piece that is large, by the piece's `id`."""
        parcels = {}
        for piece in pieces:
            content = dumps(piece)
            if len(content) >= _LARGE_BYTES:
                digest = hashlib.sha256(content).hexdigest()
                parcels[id(piece)] = self._by_digest.setdefault(digest, Parcel(digest, content))
        return parcels


class Unpacker:
    """Unpacks jobs in a worker process, and first makes the user's modules there as they were planned."""

    def __init__(self) -> None:
        self._restorer = Restorer()
        self._last_sender: str | None = None
        self._last_scripts: list[ModuleType] = []

    def unpack(self, pickled: bytes, contents: Mapping[str, bytes]) -> Job:
        """Each run gets its own copy of the pieces, so that what it changes in them reaches no other run."""
        stream = io.BytesIO(pickled)
        preamble: _Preamble = _Unpickler(stream, contents).load()
        if preamble.python_version != PYTHON_VERSION:
            raise InputError(f"the run was planned with {preamble.python_version}, but this is {PYTHON_VERSION}")

        is_used = self._last_sender is not None
        if is_used and preamble.sender != self._last_sender and self._restorer.has_changed_modules:
            raise UsedProcessError
        try:
            self._prepare(preamble)
        except Exception as error:
            if is_used:
                raise UsedProcessError from error
            raise
        self._last_sender = preamble.sender

        job: Job = _Unpickler(stream, contents).load()
        return job

    def _prepare(self, preamble: _Preamble) -> None:
        sys.argv[:] = preamble.argv
        scripts: list[ModuleType] = []
        for state in preamble.states:
            scripts += map(adopt_plan, state.scripts)
        if scripts != self._last_scripts:  # they may have run modules again, or have others under the same names
            self._restorer.forget()
            self._last_scripts = scripts

        for state in preamble.states:
            self._restorer.restore(state)


class Shelf:
    """The parcels that a worker keeps between runs. When it is full, those unused for longest make room."""

    def __init__(self) -> None:
        self.parcels: dict[str, Parcel] = {}

    def keep(self, needed: list[Parcel]) -> None:
        """Add the parcels of the next run. They stay even if they alone are more than the shelf holds."""
        for parcel in needed:
            self.parcels.pop(parcel.digest, None)
            self.parcels[parcel.digest] = parcel
        size = sum(len(parcel.content) for parcel in self.parcels.values())
        while size > _SHELF_BYTES and len(self.parcels) > len(needed):
            oldest = next(iter(self.parcels))
            size -= len(self.parcels.pop(oldest).content)


class _Pickler(CodePickler):
    def __init__(self, stream: io.BytesIO, parcels: Mapping[int, Parcel]) -> None:
        super().__init__(stream)
        self._parcels = parcels

    def persistent_id(self, piece: object) -> str | None:
        parcel = self._parcels.get(id(piece))
        return parcel.digest if parcel else None


class _Unpickler(pickle.Unpickler):
    def __init__(self, stream: io.BytesIO, contents: Mapping[str, bytes]) -> None:
        super().__init__(stream)
        self._contents = contents

    def persistent_load(self, digest: str) -> Any:
        return pickle.loads(self._contents[digest])
