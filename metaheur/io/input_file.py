"""A user's file in memory, and the detection of its text encoding."""

import codecs
import gzip
import hashlib
import io
import logging
import re
import zlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from pydantic_core import core_schema

from metaheur.common.errors import InputError

MEGABYTE = 2**20
MAX_FILE_BYTES = 100 * MEGABYTE

_WESTERN_CODE_PAGE = "cp1252"
_WINDOWS_CODE_PAGES = [*(f"cp{number}" for number in range(1250, 1258)), "cp932", "gb18030", "cp949", "cp950"]
# Four accented letters in a row, or a byte that Windows-1252 leaves undefined.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UTF16_SAMPLE_BYTES = 4096
_GZIP_START = b"\x1f\x8b"
_DOS_END_OF_FILE = "\x1a"

log = logging.getLogger("metaheur")


@dataclass(frozen=True)
class InputFile:
    """A file's path and content, as a problem's `read` method receives it.

    The file is read once and carried by value, so a worker on another machine needs no access to it. Take the data
    from `text()` or `content`, and do not open `path` again. A plugin's parameter may have this type too: the user
    then gives a path, relative to the config.

    Attributes:
        path: Where the file was read from. Use it for its suffix and for messages.
        content: The file's bytes.

    Example:
        >>> from pathlib import Path
        >>> from metaheur import InputFile
        >>> file = InputFile(Path("weights.txt"), b"3 five 8")
        >>> file.text()
        '3 five 8'
        >>> print(file.error("'five' is not a number", 1))
        weights.txt, line 1: 'five' is not a number
    """

    path: Path
    content: bytes = field(repr=False)

    is_imported: ClassVar[bool] = True
    """Whether a Python file is imported to find what it uses. A subclass for scripts that are programs says no."""

    @classmethod
    def open(cls, path: str | Path) -> "InputFile":
        """Read a whole file from disk.

        Args:
            path: The file's path. A leading `~` stands for the home folder.

        Raises:
            InputError: If the file cannot be read, or is larger than 100 MB.
        """
        try:
            path = Path(path).expanduser()
            with path.open("rb") as stream:
                content = stream.read(MAX_FILE_BYTES + 1)
        except (OSError, ValueError, RuntimeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{path}: cannot be read: {cause}") from None
        if len(content) > MAX_FILE_BYTES:
            raise InputError(f"{path}: is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB")
        return cls(path, content)

    @property
    def ending(self) -> str:
        """The path's suffix in lower case, such as ".csv". For a gzipped file, it is the one before ".gz"."""
        return without_gz(self.path).suffix.lower()

    @cached_property
    def digest(self) -> str:
        """The SHA-256 hash of the content, in hexadecimal."""
        return hashlib.sha256(self.content).hexdigest()

    @cached_property
    def encoding(self) -> str:
        """The name of the text encoding, detected from the content: a form of Unicode, or a Windows code page."""
        encoding = _detect_encoding(self._unpacked())
        if not encoding.startswith("utf"):
            log.info(
                "%s is not Unicode, and is read as %s. If names look wrong, save it as UTF-8.", self.path, encoding
            )
        return encoding

    def text(self) -> str:
        """Return the decoded text, with every kind of line end turned into a line feed. Gzipped text is unpacked.

        Raises:
            InputError: If the content is not text, is not valid in the detected encoding, or unpacks to over 100 MB.
        """
        try:
            text = self._unpacked().decode(self.encoding)
        except UnicodeError:
            raise self.error(f"is not valid {self.encoding} text. Save it as UTF-8") from None
        if "\0" in text:
            raise self.error("is not a text file")
        text = re.sub(r"\r+\n|\r", "\n", text)
        return text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)

    def error(self, cause: str, place: int | str | None = None) -> InputError:
        """Make an error that names this file, for the caller to raise.

        Args:
            cause: What is wrong, such as "a number is missing".
            place: A line number counted from 1, or words such as "section EDGES". None stands for the whole file.
        """
        if place is None:
            return InputError(f"{self.path}: {cause}")
        if isinstance(place, int):
            place = f"line {place}"
        return InputError(f"{self.path}, {place}: {cause}")

    def _unpacked(self) -> bytes:
        if not self.content.startswith(_GZIP_START):
            return self.content
        try:
            with gzip.open(io.BytesIO(self.content)) as stream:
                content = stream.read(MAX_FILE_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise self.error("is a gzip file that is damaged or cut short") from None
        if len(content) > MAX_FILE_BYTES:
            raise self.error(f"unpacks to more than the limit of {MAX_FILE_BYTES // MEGABYTE} MB")
        return content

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


def without_gz(path: Path) -> Path:
    """Return the path that a gzipped file would have once it is unpacked, and any other path as it is."""
    if path.suffix.lower() == ".gz":
        return path.with_suffix("")
    return path


def _detect_encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding

    # In UTF-16, each ASCII character has a zero byte. It comes second in little-endian order.
    sample = content[:_UTF16_SAMPLE_BYTES]
    if sample.count(0) > len(sample) // 5:
        first_bytes = sample[::2]
        second_bytes = sample[1::2]
        if second_bytes.count(0) > first_bytes.count(0):
            return "utf-16-le"
        return "utf-16-be"

    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return _detect_code_page(content)
    return "utf-8"


def _detect_code_page(content: bytes) -> str:
    # The detector mistakes a few Western accents for other scripts, so it is asked only about other text.
    if not _NOT_WESTERN.search(content):
        return _WESTERN_CODE_PAGE
    from charset_normalizer import from_bytes

    match = from_bytes(content[:MEGABYTE], cp_isolation=_WINDOWS_CODE_PAGES).best()
    if match:
        return match.encoding
    return _WESTERN_CODE_PAGE
