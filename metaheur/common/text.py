"""Text that can be written anywhere, even if it came from a file name that is not Unicode."""

from collections.abc import Iterable


def as_bytes(content: str | bytes) -> bytes:
    """Encode text as UTF-8. The stray bytes of a file name that is not Unicode become escapes, which JSON reads."""
    if isinstance(content, str):
        return content.encode(errors="backslashreplace")
    return content


def listed(names: Iterable[str], most: int = 12) -> str:
    """Join names as a sentence does: "a, b and c". Those past `most` are only counted."""
    names = list(names)
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most} more"]
    *others, last = names
    if not others:
        return last
    return f"{', '.join(others)} and {last}"
