"""What classes and objects hold, without what Python and libraries add to them as they are used."""

import copyreg
import hashlib
import sys
from collections.abc import Iterator
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import BaseModel

_BOOKKEEPING = (
    "__pydantic_",
    "__dataclass_",
    "__annotat",
    "_abc_",
    "__abstractmethods__",
    "__class_vars__",
    "__dict__",
    "__doc__",
    "__firstlineno__",
    "__module__",
    "__orig_bases__",
    "__parameters__",
    "__signature__",
    "__slotnames__",
    "__static_attributes__",
    "__weakref__",
)
"""How the names of class attributes start that decide no result."""
_PICKLE_PROTOCOL = 4
_VARIABLE_WIDTH_STRINGS = "T"  # a kind of dtype whose array holds pointers


def class_contents(kind: type) -> list[Any]:
    """All that defines a class: its name, its bases, its attributes and any pydantic fields."""
    declared = _model_contents(kind)
    attributes = sorted(class_attributes(kind).items())
    return [kind.__name__, type(kind), kind.__bases__, attributes, declared]


def class_declaration(kind: type) -> list[Any]:
    """The same as `class_contents`, but with only the names of the attributes."""
    declared = _model_contents(kind)
    return [kind.__name__, type(kind), kind.__bases__, sorted(class_attributes(kind)), declared]


def class_attributes(kind: type) -> dict[str, Any]:
    """A class's own methods and other attributes, by name."""
    return {name: value for name, value in vars(kind).items() if not name.startswith(_BOOKKEEPING)}


def _model_contents(model: type) -> list[Any]:
    if not issubclass(model, BaseModel):
        return []
    if any(not getattr(field, "_complete", True) for field in model.model_fields.values()):
        model.model_rebuild(raise_errors=False)  # as its first use would, which resolves the annotations
    fields = [
        (name, field.annotation, field.default, field.default_factory, field.metadata, field.alias)
        for name, field in model.model_fields.items()
    ]
    decorators = model.__pydantic_decorators__
    validators = decorators.field_validators | decorators.model_validators
    # The validators' code is among the class's attributes. This adds the fields that they apply to, and when.
    return [fields, [(name, validator.info) for name, validator in validators.items()]]


def array_contents(array: np.ndarray) -> list[Any]:
    """An array's shape, type and entries, whatever their layout in memory."""
    if array.dtype.hasobject or array.dtype.kind == _VARIABLE_WIDTH_STRINGS:
        return [array.shape, array.tolist()]
    data = np.ascontiguousarray(array).reshape(-1).view(np.uint8)
    return [array.shape, str(array.dtype), hashlib.sha256(data.data).hexdigest()]


def table_contents(value: Any) -> list[Any] | None:
    """The content of a pandas object or a sparse matrix, whose inner layout changes with use. None for others."""
    pandas = sys.modules.get("pandas")
    sparse = sys.modules.get("scipy.sparse")
    if pandas and isinstance(value, pandas.DataFrame):
        return [value.index, value.columns, value.attrs, [column for _, column in value.items()]]
    if pandas and isinstance(value, pandas.Series):
        categories = value.dtype if isinstance(value.dtype, pandas.CategoricalDtype) else None
        return [value.name, value.index, value.attrs, str(value.dtype), categories, value.to_numpy()]
    if pandas and isinstance(value, pandas.Index):
        return [list(value.names), str(value.dtype), value.to_numpy()]
    if sparse and sparse.issparse(value):
        entries = value.tocoo(copy=True)
        entries.sum_duplicates()
        return [value.shape, entries.coords, entries.data]
    return None


def object_contents(value: Any, is_users: bool) -> list[Any]:
    """What pickle would store, and so what a worker gets. Raises for an object that has no such content."""
    reducer = copyreg.dispatch_table.get(type(value))
    reduced = reducer(value) if reducer else value.__reduce_ex__(_PICKLE_PROTOCOL)
    if isinstance(reduced, str):  # the name of a global
        attributes = getattr(value, "__dict__", None) if is_users else None
        return [reduced, attributes]

    contents: list[Any] = []
    for part in reduced:
        if isinstance(part, Iterator):
            contents.append(list(part))
        elif type(part) is dict and not is_users:
            contents.append(_without_caches(part, type(value)))
        else:
            contents.append(part)
    if isinstance(value, Enum):
        public = {name: item for name, item in vars(value).items() if not name.startswith("_")}
        contents.append(public if is_users else _without_caches(public, type(value)))
    return contents


def _without_caches(state: dict[Any, Any], kind: type) -> dict[Any, Any]:
    """The attributes of a library's object, without those that a `cached_property` has filled in."""
    kept = {}
    for name, item in state.items():
        declaration = getattr(kind, str(name), None)
        if not isinstance(declaration, cached_property):
            kept[name] = item
    return kept
