"""When a run ends."""

from typing import Self

from pydantic import Field, model_validator

from metaheur.core.settings import Settings

_TARGET_SLACK = 1e-9


class Budget(Settings):
    """The limits of a run. The first that is reached ends it."""

    seconds: float | None = Field(None, gt=0, le=1e8)
    """Time for initialisation and search. Compilation does not count."""
    iterations: int | None = Field(None, ge=0, le=10**15)
    """Passes through the loop."""
    evaluations: int | None = Field(None, ge=1, le=10**18)
    """Solutions and moves that are scored."""
    target: float | None = None
    """An objective that a feasible solution has to reach."""
    stagnation: int | None = Field(None, ge=1, le=10**15)
    """Iterations in a row without a better solution."""
    convergence: bool = False
    """Whether to stop once the constructor has converged, as when all ants walk the same tour."""
    cutoff_seconds: float | None = Field(None, gt=0, le=1e8)
    """Time after which no iteration begins. Parts do not see it, so the run is the beginning of the uncut one."""
    cutoff_evaluations: int | None = Field(None, ge=1, le=10**18)
    """Evaluations after which no iteration begins. Parts do not see this either."""

    @model_validator(mode="after")
    def _must_end(self) -> Self:
        if all(getattr(self, limit) is None for limit in SURE_LIMITS):
            raise ValueError(f"this might never end. Give one of {', '.join(SURE_LIMITS)}")
        return self


def reaches_target(objective: float, target: float, maximize: bool) -> bool:
    """Tell whether an objective is as good as a target, but for rounding errors."""
    slack = _TARGET_SLACK * abs(target)
    if maximize:
        return objective >= target - slack
    return objective <= target + slack


LIMITS_WITH_A_LENGTH = ("seconds", "iterations", "evaluations")
"""The limits of which a run can tell how much it has spent."""

SURE_LIMITS = (*LIMITS_WITH_A_LENGTH, "stagnation")
"""The limits that are sure to be reached, of which a budget needs one."""

TOLERATED_OVERRUN = 1.05
"""A run that makes more than this multiple of its evaluations is pointed out."""
