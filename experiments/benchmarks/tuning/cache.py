"""The measurements so far, in a file of JSON lines to which several processes may add."""

import json
from pathlib import Path
from typing import NamedTuple

from tuning.space import Point


class Key(NamedTuple):
    scenario: str
    arm: str
    repeat: int


class Measurement(NamedTuple):
    """What one arm did in one repeat of a scenario."""

    points: list[Point]
    """Its choice at each budget."""
    figures: list[float]
    """How each choice was judged. Less is better."""
    runs: int
    """The runs that it asked for, over all budgets."""
    seconds: float
    """The processor time, with that of the runs and of judging."""


def read_cache(file: Path) -> dict[Key, Measurement]:
    """A later line replaces an earlier one of the same key."""
    if not file.exists():
        return {}
    entries = [json.loads(line) for line in file.read_text().splitlines()]
    return {Key(*key): Measurement(*measurement) for key, measurement in entries}


def add_to_cache(file: Path, key: Key, measurement: Measurement) -> None:
    with file.open("a") as lines:
        lines.write(json.dumps([key, measurement]) + "\n")
