"""The records of a journal."""

import platform
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from typing import Any

from metaheur.core.result import Result, plain
from metaheur.storage.journal import Record


@cache
def package_versions() -> dict[str, str]:
    packages = ("metaheur", "numpy", "numba", "scipy", "scikit-learn")
    return {"python": platform.python_version()} | {package: version(package) for package in packages}


@dataclass(frozen=True)
class Outcome:
    """What a worker returns: a result, or else a traceback."""

    started: float
    result: Result | None = None
    error: str | None = None
    versions: dict[str, str] = field(default_factory=package_versions)


def cause_of(error: str) -> str:
    """The line of a failed run's traceback that says what went wrong."""
    return error.strip().splitlines()[-1]


def group_record(record_id: str, role: str, name: str, parent: str | None = None, **content: Any) -> Record:
    """An experiment, a study, a trial: a parent for runs in MLflow. Its `params` must never change."""
    empty = {"params": {}, "metrics": {}, "tags": {}, "files": [], "status": "FINISHED"}
    return {"kind": "group", "id": record_id, "role": role, "name": name, "parent": parent, **empty, **plain(content)}
