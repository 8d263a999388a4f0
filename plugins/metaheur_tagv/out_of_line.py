"""Keeps a kernel from being copied into each of its many callers, which would take the compiler minutes."""

from typing import Any

import numba
from numba.extending import intrinsic


@intrinsic
def _forbid_inlining(_: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.function.attributes.discard("alwaysinline")  # which a kernel inherits from an `@inline` caller
        builder.function.attributes.add("noinline")
        return context.get_dummy_value()

    return numba.types.none(), generate


def _do_nothing() -> None:
    pass


stay_out_of_line: Any = _do_nothing if numba.config.DISABLE_JIT else _forbid_inlining
"""Call this in a kernel that is always to be called, and never inlined."""
