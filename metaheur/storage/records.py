"""What a worker returns, and helpers for the records of runs and groups. `run_records.py` makes a run's record."""

import platform
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from typing import Any, TypedDict, Unpack, cast

from metaheur.core.result import Result, plain
from metaheur.storage.record_types import GroupRecord, RunRecord, Status, StoredResult

_MAIN_PACKAGES = ("metaheur", "numpy", "numba", "scipy", "scikit-learn")


@cache
def package_versions() -> dict[str, str]:
    """The versions of Python and of the packages on which results depend."""
    versions = {"python": platform.python_version()}
    for package in _MAIN_PACKAGES:
        versions[package] = version(package)
    return versions


@dataclass(frozen=True)
class Outcome:
    """What a worker returns: a result, or else a traceback."""

    started: float
    """When the run began, in seconds since 1970."""
    result: Result | None = None
    error: str | None = None
    versions: dict[str, str] = field(default_factory=package_versions)
    files: dict[str, bytes] = field(default_factory=dict)
    """The parts' files, by name."""
    warnings: list[str] = field(default_factory=list)
    """What the run warned of. The coordinator shows it, since a worker may be on another machine."""


@dataclass(frozen=True)
class Snapshot:
    """What a run that is still going on has added to its curves since its last snapshot."""

    started: float
    """As in the run's outcome."""
    curves: dict[str, dict[int, float]]
    """The new values of each curve by step, under the name that it has in MLflow."""


def cause_of(error: str) -> str:
    """The line of a failed run's traceback that says what went wrong."""
    return error.strip().splitlines()[-1]


def result_of(record: RunRecord) -> StoredResult:
    """The result of a run that is known not to have failed."""
    return cast(StoredResult, record["result"])


class GroupContent(TypedDict, total=False):
    """The fields of a `GroupRecord` that may be left out in making one."""

    params: dict[str, Any]
    metrics: dict[str, Any]
    tags: dict[str, Any]
    files: list[str]
    status: Status


def group_record(
    record_id: str, role: str, name: str, parent: str | None = None, **content: Unpack[GroupContent]
) -> GroupRecord:
    """The record of an experiment, a study or another parent of runs in MLflow."""
    return GroupRecord(
        kind="group",
        id=record_id,
        role=role,
        name=name,
        parent=parent,
        params=plain(content.get("params", {})),
        metrics=plain(content.get("metrics", {})),
        tags=plain(content.get("tags", {})),
        files=plain(content.get("files", [])),
        status=content.get("status", "FINISHED"),
    )
