"""The usual rule for restarts."""

import math
from collections.abc import Mapping
from typing import Any, Self

from pydantic import model_validator

from metaheur import InputError, Restart, Run, param

_LENGTHS = ("seconds", "iterations", "evaluations")
_LARGEST_GROWTH = 1e6


class Regular(Restart):
    """Begins the search again whenever one of these limits is reached."""

    starts: int | None = param(None, "Number of starts, which share the budget equally.", ge=1, le=10**9)
    seconds: float | None = param(None, "The time of each start.", gt=0, le=1e8)
    iterations: int | None = param(None, "The iterations of each start.", ge=1, le=10**9)
    evaluations: int | None = param(None, "The evaluations of each start.", ge=1, le=10**12)
    stagnation: int | None = param(
        None, "Iterations in a row without a solution that is the start's best.", ge=1, le=10**9
    )
    convergence: bool = param(False, "Whether to restart when the constructor has converged, as ants do.")
    growth: float = param(
        1.0, "Each start's limits, other than `starts`, are this many times the last one's.", ge=1, le=100
    )

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        names = ("starts", *_LENGTHS, "stagnation", "convergence")
        if not any(getattr(self, name) for name in names):
            raise ValueError(f"say when, with one of {', '.join(names)}")
        if self.growth > 1 and not any(getattr(self, name) for name in (*_LENGTHS, "stagnation")):
            raise ValueError("growth needs seconds, iterations, evaluations or stagnation to make longer")
        return self

    def check_budget(self, budget: Mapping[str, Any]) -> None:
        if self.starts and not any(name in budget for name in _LENGTHS):
            raise InputError("restart.starts: needs a budget of seconds, iterations or evaluations to share out")

    def limits(self, number: int, run: Run[Any, Any]) -> Mapping[str, Any]:
        factor = math.exp(min(number * math.log(self.growth), math.log(_LARGEST_GROWTH)))
        limits: dict[str, Any] = {"convergence": self.convergence}
        if self.seconds:
            limits["seconds"] = min(1e8, self.seconds * factor)
        for name in ("iterations", "evaluations", "stagnation"):
            if getattr(self, name):
                limits[name] = round(getattr(self, name) * factor)

        if self.starts:
            for name, share in _shares(run, max(1, self.starts - number)).items():
                limits[name] = min(share, limits.get(name, share))
        return limits


def _shares(run: Run[Any, Any], starts_left: int) -> dict[str, float]:
    """An equal share of what is left of each of the budget's limits."""
    budget = run.budget
    shares: dict[str, float] = {}
    if budget.seconds:
        shares["seconds"] = max(1e-9, (budget.seconds - run.seconds) / starts_left)
    if budget.iterations:
        shares["iterations"] = math.ceil((budget.iterations - run.iteration) / starts_left)
    if budget.evaluations:
        shares["evaluations"] = math.ceil((budget.evaluations - run.evaluations) / starts_left)
    return shares
