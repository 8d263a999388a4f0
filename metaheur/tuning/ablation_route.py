"""The configurations between the start and the winner, and the valid ways from one to the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from metaheur.analysis.ablation_steps import Change
from metaheur.common.errors import InputError
from metaheur.config.identity import fingerprint
from metaheur.config.run_config import RunConfig
from metaheur.config.study import Scenario
from metaheur.tuning.trials import Point


@dataclass(frozen=True)
class Waypoint:
    """A configuration in which some parameters have the winner's values."""

    config: RunConfig
    point: Point
    """Its value in each dimension that applies to it, whether inside the space or not."""
    changed: tuple[str, ...] = ()
    """The dimensions that the step to it has changed."""

    @cached_property
    def key(self) -> str:
        """Equal for waypoints of the same configuration."""
        return fingerprint(self.config.identity())


class Route:
    """The ways from the start to the winner."""

    def __init__(self, scenario: Scenario, winner: Point) -> None:
        self._scenario = scenario
        self._space = scenario.space
        self._winner_settings = winner
        self.start = Waypoint(scenario.start, self._space.locate(scenario.start))
        config = scenario.config_at(winner)
        self.winner = Waypoint(config, self._space.locate(config) | winner)

    def remaining(self, here: Waypoint) -> list[str]:
        """The winner's dimensions that have another value here, or do not apply yet."""
        goal = self.winner.point
        return [name for name in goal if name not in here.point or here.point[name] != goal[name]]

    def next_from(self, here: Waypoint) -> list[Waypoint]:
        """The valid waypoints that are one step on.

        A step changes one dimension that applies here. One that cannot change alone changes together with others
        that cannot, unless another order may free it.
        """
        remaining = self.remaining(here)
        alone = {name: self._after(here, (name,)) for name in remaining}
        blocked = [name for name in remaining if alone[name] is None]

        waypoints = {waypoint.key: waypoint for waypoint in alone.values() if waypoint}
        for name in blocked:
            if name not in here.point:
                continue
            joint_steps = (self._after(here, names) for names in _groups_with(name, blocked))
            joint = next(filter(None, joint_steps), None)
            if joint:
                waypoints.setdefault(joint.key, joint)
        return list(waypoints.values())

    def last_from(self, here: Waypoint) -> Waypoint:
        """The winner, reached by one step that makes all the remaining changes."""
        names = tuple(self.remaining(here))
        applying = tuple(name for name in names if name in here.point)
        reached = self._after(here, applying)
        if reached and not self.remaining(reached):  # those that begin to apply keep their defaults
            names = applying
        return Waypoint(self.winner.config, self.winner.point, names)

    def is_end(self, waypoint: Waypoint) -> bool:
        """Tell whether a waypoint is the winner."""
        return not self.remaining(waypoint) or waypoint.key == self.winner.key

    def _after(self, here: Waypoint, names: tuple[str, ...]) -> Waypoint | None:
        """The waypoint with these changes, or None if it is invalid or forbidden, or one of them does not apply.

        A dimension that begins to apply is not set, and so has its default. Nor is one set in which the start lies
        outside the space, since only the starting config can express such a value.
        """
        wanted = here.point | {name: self.winner.point[name] for name in names}
        applying: Point = {}
        settings: Point = {}
        for dimension in self._space.dimensions:
            name = dimension.name
            if name not in wanted or not dimension.applies(applying):
                continue
            applying[name] = wanted[name]
            if dimension.holds(wanted[name]) or wanted[name] == self._winner_settings.get(name):
                settings[name] = wanted[name]
        if not all(name in settings for name in names):
            return None

        try:
            config = self._scenario.config_at(settings)
        except InputError:
            return None
        return Waypoint(config, self._space.locate(config) | settings, names)


def changes_between(here: Waypoint, there: Waypoint) -> list[Change]:
    """What the step from one waypoint to the next changes."""
    return [Change(name, here.point.get(name), there.point[name]) for name in there.changed]


def enabling_steps(path: list[Waypoint]) -> dict[str, int]:
    """For each dimension that begins to apply on the way, the number of the step with which it does, from 1."""
    numbers: dict[str, int] = {}
    for number, (here, there) in enumerate(pairwise(path), 1):
        for name in there.point.keys() - here.point.keys():
            numbers[name] = number
    return numbers


def _groups_with(name: str, blocked: list[str]) -> Iterator[tuple[str, ...]]:
    """Each pair of the name and another blocked one, and then all of them."""
    for partner in blocked:
        if partner != name:
            yield tuple(other for other in blocked if other in (name, partner))
    if len(blocked) > 2:
        yield tuple(blocked)
