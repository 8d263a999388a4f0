"""Finds what a problem's class defines under a name that the toolkit does not read, but that it seems to mean."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from metaheur.core.counting import uncounted
from metaheur.core.encodings.shorthand import encoding_of
from metaheur.core.standard.scorer import is_general


def ignored_names(problem: Any) -> Iterator[str]:
    """A warning for each such name. They are no errors, since a class may use any name for its own ends."""
    for name, advice in _lookalikes(problem):
        yield f"{type(problem).__name__}.{name} is not read by metaheur. If it is meant to count, {advice}."


def _lookalikes(problem: Any) -> Iterator[tuple[str, str]]:
    if is_general(problem.violations) and is_general(uncounted(problem.score)):
        for name in ("constraints", "constraint", "violation", "feasible", "is_feasible"):
            if callable(_value(problem, name)):
                yield name, "define `violations`, which returns how far each constraint is broken"

    if not problem.maximize:
        for name in ("goal", "sense", "direction"):
            value = _value(problem, name)
            if isinstance(value, str) and value.lower().startswith("max"):
                yield name, "set `self.maximize = True`"
        if _value(problem, "maximise") is True:
            yield "maximise", "set `self.maximize = True`"

    if is_general(problem.neighbourhood):
        if isinstance(_value(problem, "deltas"), Mapping):
            yield "deltas", "return `StandardNeighbourhood(self, deltas)` from the method `neighbourhood`"
        if callable(_value(problem, "neighborhood")):
            yield "neighborhood", "name it `neighbourhood`"

    is_blind = is_general(problem.graph) and encoding_of(problem).visibility is None
    if is_blind and isinstance(_value(problem, "visibility"), np.ndarray):
        yield "visibility", "give it to the encoding"


def _value(problem: Any, name: str) -> Any:
    """An attribute, without running a property."""
    if name in vars(problem):
        return vars(problem)[name]
    return getattr(type(problem), name, None)
