"""Lends Python's arrays and numbers to compiled code, which finds them at an address."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from metaheur.common.arrays import Ints
from metaheur.jit.kernels import kernel

_WITHOUT_MEMORY = (types.Number, types.Boolean, types.NoneType, types.Dispatcher)
_OWNED_BY_PYTHON = (types.Array, types.ListType, types.DictType, types.ClassInstanceType)


class LentData:
    """A tuple in Numba's own layout. Its address is valid for as long as this object lives."""

    def __init__(self, data: tuple[Any, ...]) -> None:
        self._data = data  # keeps the arrays alive
        length = _write(np.zeros(0, np.int64), data)
        self._storage = np.zeros(length, np.int64)
        _write(self._storage, data)
        self.address: int = self._storage.ctypes.data


def can_lend(kind: Any) -> bool:
    """Whether values of a Numba type can be lent. A Python list, for one, is copied in and out at each call."""
    if isinstance(kind, types.BaseTuple):
        return all(map(can_lend, kind.types))
    return isinstance(kind, _WITHOUT_MEMORY + _OWNED_BY_PYTHON)


@intrinsic
def borrow(_: Any, address: Any, data_type: Any) -> Any:
    """In compiled code, return the tuple of this Numba type that lies at an address."""
    kind = data_type.instance_type

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = builder.load(builder.bitcast(arguments[0], context.get_value_type(kind).as_pointer()), align=8)
        context.nrt.incref(builder, kind, data)
        return data

    return kind(address, data_type), generate


@kernel
def _write(storage: Ints, data: Any) -> int:
    """Write the data into the storage, if that has the right length. Returns that length."""
    length = _size_in_bytes(data) // storage.itemsize + 1
    if len(storage) == length:
        _store(storage, data)
    return length


@intrinsic
def _size_in_bytes(_: Any, data: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.get_constant(types.int64, context.get_abi_sizeof(context.get_value_type(data)))

    return types.int64(data), generate


@intrinsic
def _store(_: Any, storage: Any, data: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(storage)(context, builder, arguments[0])
        place = builder.bitcast(array.data, context.get_value_type(data).as_pointer())
        builder.store(_uncounted(context, builder, data, arguments[1]), place, align=8)
        return context.get_dummy_value()

    return types.none(storage, data), generate


def _uncounted(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """The value with arrays that count no references. Their counts would end with this call, and slow every other."""
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        array.meminfo = array.meminfo.type(None)
        return array._getvalue()
    if isinstance(kind, types.BaseTuple):
        for index, item_kind in enumerate(kind.types):
            item = _uncounted(context, builder, item_kind, builder.extract_value(value, index))
            value = builder.insert_value(value, item, index)
    return value
