"""Plain words for the error of Numba's that plugin authors meet most."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_NEW_ARRAY = re.compile("NRT required but not enabled|Only accept returning of array passed into")
_SOURCE_LINE = re.compile(r" at (/.+?) \((\d+)\)")


@contextmanager
def explaining_forbidden_arrays() -> Iterator[None]:
    """Turn Numba's long report on a new array, in code that may make none, into a short TypeError."""
    try:
        yield
    except Exception as error:
        report = str(error)
        if not _NEW_ARRAY.search(report):
            raise
        where = _first_line_outside_libraries(report)
        raise TypeError(
            f"{where}this compiled code makes a new array, which @inline code and kernels with allocates=False may "
            "not do. Make the array beforehand, and copy into it item by item"
        ) from None


def _first_line_outside_libraries(report: str) -> str:
    """The innermost line of the user's that the report names, as the start of a message."""
    for file, line in _SOURCE_LINE.findall(report):
        if not {"site-packages", "numba"} & set(Path(file).parts):
            return f"{Path(file).name}, line {line}: "
    return ""
