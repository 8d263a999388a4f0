"""What the client process is told about a journal record. Importing this loads neither MLflow nor the toolkit."""

from dataclasses import dataclass, field
from pathlib import Path

LIVE = " live"
"""The ending of the stamp of a run that was shown while it went on, until its record arrives."""


@dataclass(frozen=True)
class Heading:
    """As much of a record as it takes to tell whether MLflow has it."""

    id: str
    written: float
    is_group: bool
    failed: bool
    started: float | None = None

    @property
    def stamp(self) -> str:
        """The time of writing as text, which tells this version of the record from earlier and later ones."""
        return repr(self.written)

    @property
    def live_stamp(self) -> str:
        """The stamp that the run had while it went on. Its start tells this try from others."""
        return f"{self.started!r}{LIVE}"


@dataclass
class Entry:
    """A record as an MLflow run, with keys and text that MLflow accepts."""

    heading: Heading
    name: str
    kind: str
    parent: str | None
    started: float
    status: str
    params: dict[str, str] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    curves: dict[str, dict[int, float]] = field(default_factory=dict)
    """For each metric that has a history, its value at each step."""
    contents: dict[str, bytes] = field(default_factory=dict)
    """Artifacts, by their file names."""
    paths: list[Path] = field(default_factory=list)
    """Files and folders that are artifacts too."""


def acceptable(text: str) -> str:
    """Escape what databases refuse: NUL, and the surrogates that stand for a file name's bytes that are not UTF-8."""
    return text.encode(errors="backslashreplace").decode().replace("\0", "\\x00")
