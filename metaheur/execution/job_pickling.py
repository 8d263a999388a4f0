"""Pickles jobs for workers. Large pieces, such as an instance, are pickled apart, so that they travel once."""

import hashlib
import io
import pickle
import weakref
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from metaheur.config.job import Job
from metaheur.config.pickling import CodePickler, dumps

_LARGE_BYTES = 2**14
_SHELF_BYTES = 2**29


@dataclass(frozen=True)
class Parcel:
    """A large piece of a job, pickled."""

    digest: str
    content: bytes = field(repr=False)


class PackedJob(NamedTuple):
    pickled: bytes
    """The job, with a digest in place of each large piece."""
    parcels: list[Parcel]


class Packer:
    """Packs jobs. It remembers a parcel for as long as the instance or the plugin choice that it came from lives."""

    def __init__(self) -> None:
        self._by_owner: dict[int, dict[int, Parcel]] = {}
        self._by_digest: weakref.WeakValueDictionary[str, Parcel] = weakref.WeakValueDictionary()

    def pack(self, job: Job) -> PackedJob:
        parcels = dict(self._parcels(job.instance, [job.instance.source]))
        for choice in filter(None, [job.setup.problem, *job.setup.parts.values()]):
            parcels |= self._parcels(choice, [choice.source, *choice.params.values()])
        stream = io.BytesIO()
        _Pickler(stream, parcels).dump(job)
        return PackedJob(stream.getvalue(), list(parcels.values()))

    def _parcels(self, owner: object, pieces: Iterable[object]) -> dict[int, Parcel]:
        """The large ones among the pieces, by their `id`."""
        if id(owner) not in self._by_owner:
            parcels = {}
            for piece in pieces:
                content = dumps(piece)
                if len(content) >= _LARGE_BYTES:
                    digest = hashlib.sha256(content).hexdigest()
                    parcels[id(piece)] = self._by_digest.setdefault(digest, Parcel(digest, content))
            self._by_owner[id(owner)] = parcels
            weakref.finalize(owner, self._by_owner.pop, id(owner))
        return self._by_owner[id(owner)]


def unpack(pickled: bytes, contents: Mapping[str, bytes]) -> Job:
    """Each run gets its own copy of the pieces, so that what it changes in them reaches no other run."""
    job: Job = _Unpickler(io.BytesIO(pickled), contents).load()
    return job


class Shelf:
    """The parcels that a worker keeps between runs. When it is full, those unused for longest make room."""

    def __init__(self) -> None:
        self.parcels: dict[str, Parcel] = {}

    def keep(self, needed: list[Parcel]) -> None:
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
