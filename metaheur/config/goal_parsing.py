"""Checks the `goal` that a study's config gives, and works out its values for each instance."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from metaheur.common.errors import InputError, brief, errors_in, suggestion
from metaheur.config.goals import Anytime, Effort, Goal, TimeToTarget
from metaheur.config.job import Job
from metaheur.config.worst_objective import worst_objective
from metaheur.core.scores import negated_if
from metaheur.core.settings import Settings
from metaheur.io.input_file import InputFile
from metaheur.io.scalars import as_declared

TableReader = Callable[[InputFile], Mapping[str, float]]
"""Reads a table with a value for each instance. The layer that can do so lies above this one."""

_EFFORTS: tuple[Effort, ...] = ("evaluations", "seconds")
_USUAL_CAP = 5.0
_USUAL_SHARE_BEFORE_CURVE = 0.01


class _ObjectiveKeys(Settings):
    name: str


class _TimeToTargetKeys(_ObjectiveKeys):
    effort: Effort | None = None
    targets: Any = None
    reference: Any = None
    gap_percent: float | None = Field(None, ge=0)
    cap: float | None = Field(_USUAL_CAP, ge=1)


class _AnytimeKeys(_ObjectiveKeys):
    effort: Effort | None = None
    after: float | None = Field(None, gt=0)
    worst: Any = None


_KEYS_OF_GOAL: dict[str, type[Settings]] = {
    "objective": _ObjectiveKeys,
    "time-to-target": _TimeToTargetKeys,
    "anytime": _AnytimeKeys,
}


class GoalReader:
    """Makes the goal of a study from its config."""

    def __init__(self, jobs: list[Job], maximize: bool, base: Path, read_table: TableReader | None) -> None:
        """`jobs` has a job of the starting configuration for each instance, those of the test included."""
        self.jobs = jobs
        self.budget = jobs[0].run_config.budget
        self.maximize = maximize
        self.base = base
        self.read_table = read_table

    def read(self, written: Any) -> Goal:
        """Read a goal's name, or a mapping with its name and its settings."""
        settings = dict(written) if isinstance(written, Mapping) else {"name": written}
        name = settings.get("name")
        if name is None:
            raise InputError(f"goal: needs a name. Choose from: {', '.join(_KEYS_OF_GOAL)}.")
        if not isinstance(name, str) or name not in _KEYS_OF_GOAL:
            raise InputError(f"goal: {brief(name)} is unknown. {suggestion(name, _KEYS_OF_GOAL)}")

        keys = _KEYS_OF_GOAL[name].checked(settings, "goal")
        if isinstance(keys, _TimeToTargetKeys):
            effort = self._effort(keys.effort)
            return TimeToTarget(effort, self.budget[effort], self._targets(keys), keys.cap)
        if isinstance(keys, _AnytimeKeys):
            return self._anytime(keys)
        return Goal()

    def _effort(self, given: Effort | None) -> Effort:
        """The effort that counts. The budget must limit it, or neither a miss nor a curve would have a length."""
        wanted = [given] if given else _EFFORTS
        for effort in wanted:
            if effort in self.budget:
                return effort
        raise InputError(f"goal: needs a `budget` of {' or '.join(wanted)}, and this one is {dict(self.budget)}")

    def _targets(self, keys: _TimeToTargetKeys) -> dict[str, float]:
        if keys.reference is not None:
            if keys.targets is not None:
                raise InputError("goal: give `targets` or `reference`, not both")
            share = negated_if(self.maximize, (keys.gap_percent or 0) / 100)
            reference = self._by_instance(keys.reference, "reference")
            return {name: value + share * abs(value) for name, value in reference.items()}

        if keys.gap_percent is not None:
            raise InputError("goal.gap_percent: needs a `reference`, from which the gap is measured")
        targets = self.budget.get("target") if keys.targets is None else keys.targets
        if targets is None:
            raise InputError("goal: needs `targets`, a `reference` with a `gap_percent`, or a `target` in the budget")
        return self._by_instance(targets, "targets")

    def _anytime(self, keys: _AnytimeKeys) -> Anytime:
        effort = self._effort(keys.effort)
        limit = self.budget[effort]
        after = keys.after or _USUAL_SHARE_BEFORE_CURVE * limit
        if after >= limit:
            raise InputError(f"goal.after: should be below the budget's {limit:g} {effort}, not {after:g}")

        if keys.worst is not None:
            return Anytime(effort, after, limit, self._by_instance(keys.worst, "worst"), is_worst_given=True)
        self._check_distinct_names()
        worst = {job.instance.name: worst_objective(job, self.maximize) for job in self.jobs}
        return Anytime(effort, after, limit, worst, is_worst_given=False)

    def _by_instance(self, written: Any, key: str) -> dict[str, float]:
        """Read one number for all instances, a mapping from their names to numbers, or the path of a table."""
        names = [job.instance.name for job in self.jobs]
        with errors_in(f"goal.{key}"):
            if isinstance(written, Mapping):
                values = {str(name): value for name, value in written.items()}
            elif isinstance(written, str | Path) and self.read_table:
                values = dict(self.read_table(InputFile.open(self.base / Path(written).expanduser())))
            else:
                return dict.fromkeys(names, _number(written))

            self._check_distinct_names()
            numbers = {}
            for name in names:
                if name not in values:
                    raise InputError(f"has no value for the instance {name}. It names {brief(list(values))}")
                with errors_in(name):
                    numbers[name] = _number(values[name])
            return numbers

    def _check_distinct_names(self) -> None:
        key_of_name: dict[str, str] = {}
        for job in self.jobs:
            name = job.instance.name
            if key_of_name.setdefault(name, job.key) != job.key:
                raise InputError(
                    f"an instance and a different test instance are both named {name}, but the goal has a value "
                    "for each name. Give one of them another `name`"
                )


def _number(written: Any) -> float:
    value = as_declared(written, float)
    if isinstance(value, bool) or not isinstance(value, int | float | np.number) or not math.isfinite(value):
        raise InputError(f"should be a number, not {brief(written)}")
    return float(value)
