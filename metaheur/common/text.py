"""Text that can be written anywhere, even if it came from a file name that is not Unicode."""


def as_bytes(content: str | bytes) -> bytes:
    """Text as UTF-8. The stray bytes of a file name that is not Unicode become escapes, which JSON reads back."""
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content
