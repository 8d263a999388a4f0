"""A pickler for the user's code, which also copies the locks and caches that cloudpickle refuses."""

import functools
import io
import threading
from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

import cloudpickle

_LOCK = type(threading.Lock())
_REENTRANT_LOCK = type(threading.RLock())
_CACHED_FUNCTION = type(functools.cache(abs))


class CodePickler(cloudpickle.Pickler):
    """cloudpickle, extended to what `cached_property`, `singledispatch` and `lru_cache` are made of."""

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if kind is _LOCK:
            return _new_lock, ()
        if kind is _REENTRANT_LOCK:
            return threading.RLock, ()
        if kind is WeakKeyDictionary:
            return WeakKeyDictionary, (dict(value),)
        if kind is _CACHED_FUNCTION and _cannot_be_imported(value):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def dumps(value: Any) -> bytes:
    """The value as a pickle, which `pickle.loads` reads."""
    stream = io.BytesIO()
    CodePickler(stream).dump(value)
    return stream.getvalue()


def _cannot_be_imported(function: Any) -> bool:
    return function.__module__ == "__main__" or "<" in function.__qualname__  # as in `<locals>` and `<lambda>`


def _new_lock() -> Any:
    return threading.Lock()


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    return functools.lru_cache(**parameters)(function)
