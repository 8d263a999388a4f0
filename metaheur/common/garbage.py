"""Python's garbage collector, in the processes that are metaheur's own."""

import gc

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def collect_garbage_seldom() -> None:
    """Speed up imports. They make millions of lasting objects, which Python would keep searching for garbage."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
