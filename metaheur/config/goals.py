"""What a study tunes for. A goal turns the result of a run into the one figure by which runs are compared."""

from collections.abc import Mapping
from typing import Any, TypeVar

ResultT = TypeVar("ResultT", bound=Mapping[str, Any])
"""A run's result, as the journal holds it."""


class Goal:
    """The default goal, which is the objective at the end of a run. It is the base of the others."""

    @property
    def noun(self) -> str:
        """What the goal measures, in words that fit into a sentence."""
        return "the objective"

    def measured(self, result: ResultT, instance_name: str) -> ResultT:
        """Return the result with the goal's figure as its `objective`, and `maximize` and `feasible` to match."""
        return result
