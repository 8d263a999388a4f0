"""Turns whatever a plugin reports into data that can be pickled and written as JSON."""

import json
import math
from collections.abc import Mapping, Set
from typing import Any

import numpy as np

_DEEPEST = 100
_MOST_BITS = 10_000  # Python refuses to print much longer numbers in decimal


def storable(value: Any, enclosing: tuple[int, ...] = ()) -> Any:
    """Return a value in JSON's own types.

    A set becomes a list, NaN and infinity become None, and any other object becomes its text. `enclosing` has the ids
    of the containers around the value, so that one which holds itself is cut short.
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return str.__str__(value)  # a plugin's subclass may not exist where the value is unpickled
    if isinstance(value, int):
        return int(value) if value.bit_length() <= _MOST_BITS else hex(value)
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if not isinstance(value, Mapping | Set | list | tuple):
        return _text(value)

    if id(value) in enclosing or len(enclosing) > _DEEPEST:
        return "..."
    enclosing = (*enclosing, id(value))
    if isinstance(value, Mapping):
        return {_text(key): storable(item, enclosing) for key, item in value.items()}
    items = [storable(item, enclosing) for item in value]
    if isinstance(value, Set):
        items.sort(key=json.dumps)
    return items


def _text(value: Any) -> str:
    try:
        name = getattr(value, "__qualname__", None)  # of a class or a function
        return str.__str__(name or str(value))
    except Exception:
        return type(value).__name__
