"""Lists and options as messages show them."""

import shlex
from collections.abc import Iterable


def some(names: Iterable[object], width: int = 120) -> str:
    """The distinct names with commas between them. Those that do not fit in the width are only counted."""
    distinct = list(dict.fromkeys(map(str, names)))
    shown = []
    for name in distinct:
        if width <= 0:
            break
        shown.append(name[:60] or "(empty)")
        width -= len(shown[-1]) + len(", ")
    text = ", ".join(shown)
    if len(shown) < len(distinct):
        text += f" and {len(distinct) - len(shown):,} more"
    return text


def option(flag: str, key: str, *values: str) -> str:
    """An option as it is typed in a shell. Several values are joined by plus signs."""
    assignment = f"{key}={'+'.join(values)}"
    return f"--{flag} {shlex.quote(assignment[:200])}"
