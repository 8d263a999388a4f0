"""The built parts of one run."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from metaheur.core.operators import Observer, Restart, Schedule, with_members
from metaheur.core.roles import Part


class ScheduledParameter(NamedTuple):
    """A part's parameter, and the schedule that sets it."""

    part: Part
    name: str
    schedule: Schedule
    convert: Callable[[float], Any]
    """Turns the schedule's value into the parameter's, as by rounding it."""

    def set(self, progress: float) -> None:
        """Give the parameter its value for this share of the budget."""
        setattr(self.part, self.name, self.convert(self.schedule.value(progress)))


@dataclass(frozen=True)
class Pipeline:
    """The parts of one run, by role, and the operators that go with the run as a whole."""

    initializer: Part
    constructor: Part
    repair: Part | None = None
    improve: Part | None = None
    update: Part | None = None
    schedules: Sequence[ScheduledParameter] = ()
    observe: Sequence[Observer] = ()
    restart: Restart | None = None
    afresh: Callable[[], "Pipeline"] | None = None
    """Builds the same parts again, for a restart."""

    def all_parts(self) -> Iterator[Part]:
        """Yield every part and operator."""
        roles = (self.initializer, self.constructor, self.repair, self.improve, self.update)
        schedules = [parameter.schedule for parameter in self.schedules]
        for part in (*roles, *schedules, *self.observe, self.restart):
            if part is not None:
                yield from with_members(part)
