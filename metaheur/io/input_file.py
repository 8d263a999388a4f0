"""A user's file, read once and carried by value, so that a worker needs no access to it."""

import codecs
import hashlib
import logging
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic_core import core_schema

from metaheur.common.errors import InputError

MAX_FILE_BYTES = 100 * 2**20

_WINDOWS_CODE_PAGES = [*(f"cp{number}" for number in range(1250, 1258)), "cp932", "gb18030", "cp949", "cp950"]
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

log = logging.getLogger("metaheur")


@dataclass(frozen=True)
class InputFile:
    """A file's path and bytes. As the type of a parameter, it takes a path relative to the config."""

    path: Path
    content: bytes = field(repr=False)

    @classmethod
    def open(cls, path: str | Path) -> "InputFile":
        try:
            path = Path(path).expanduser()
            with path.open("rb") as stream:
                content = stream.read(MAX_FILE_BYTES + 1)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
        if len(content) > MAX_FILE_BYTES:
            raise InputError(f"{path}: is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
        return cls(path, content)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @cached_property
    def encoding(self) -> str:
        encoding = _detect_encoding(self.content)
        if not encoding.startswith("utf"):
            log.info(
                "%s is not Unicode, and is read as %s. If names look wrong, save it as UTF-8.", self.path, encoding
            )
        return encoding

    def text(self) -> str:
        """The decoded text, with every kind of line end turned into a line feed."""
        try:
            text = self.content.decode(self.encoding)
        except UnicodeError:
            raise self.error(f"is not valid {self.encoding} text. Save it as UTF-8") from None
        if "\0" in text:
            raise self.error("is not a text file")
        return re.sub(r"\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a")

    def error(self, cause: str, place: int | str | None = None) -> InputError:
        """An error to raise. A number as `place` is a line, counted from 1."""
        where = "" if place is None else f", line {place}" if isinstance(place, int) else f", {place}"
        return InputError(f"{self.path}{where}: {cause}")

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(cls._from_setting)

    @classmethod
    def _from_setting(cls, value: object) -> "InputFile":
        if isinstance(value, InputFile):
            return value
        if not isinstance(value, str | Path):
            raise ValueError("must be the path of a file")
        return cls.open(value)


def _detect_encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    if head.count(0) > len(head) // 5:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return _detect_code_page(content)
    return "utf-8"


def _detect_code_page(content: bytes) -> str:
    # Statistics mistake a few Western accents for other scripts, so they decide only what Windows-1252 cannot be.
    if not re.search(rb"[\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", content):
        return "cp1252"
    from charset_normalizer import from_bytes

    match = from_bytes(content[: 2**20], cp_isolation=_WINDOWS_CODE_PAGES).best()
    return match.encoding if match else "cp1252"
