"""Text that can be written anywhere, even if it came from a file name that is not Unicode."""


def as_bytes(content: str | bytes) -> bytes:
    """Encode text as UTF-8. The stray bytes of a file name that is not Unicode become escapes, which JSON reads."""
    if isinstance(content, str):
        return content.encode(errors="backslashreplace")
    return content
