"""The order of an ablation: of the steps that are possible, the one that gains most comes next (Fawcett and Hoos)."""

import math
from collections import defaultdict
from itertools import islice

import numpy as np

from metaheur.common.arrays import Floats
from metaheur.tuning.ablation_route import Route, Waypoint
from metaheur.tuning.fresh_runs import FreshRuns

_RUNS_A_CANDIDATE = 3
"""A race takes no more candidates than can have about this many runs each."""
_LEAST_LUMPED = 3
_NEGLIGIBLE_SHARE = 0.02
"""The remaining changes gain nothing if they gain less than this share of the whole, or less than the noise."""
_MOST_HIDDEN_SHARE = 0.1
"""The noise must be too small to hide this share of the whole."""
_LEAST_RUNS_FOR_LUMPING = 3


class OrderSearch:
    """Races the possible steps on the training instances, with seeds of its own, so that the test stays unbiased."""

    def __init__(self, fresh_runs: FreshRuns, route: Route, runs: int, most_runs_each: int) -> None:
        """It makes no more than `runs` runs, of which a configuration gets `most_runs_each` at most."""
        self._fresh_runs = fresh_runs
        self._route = route
        self._runs_left = runs
        training = fresh_runs.race.scenario.training
        self._steps = list(islice(fresh_runs.steps(training, "ablation order"), most_runs_each))
        self._scores: dict[str, list[float]] = defaultdict(list)
        """The scores of each configuration on the first steps, by its key."""
        self._labels = {route.start.key: "ablation order: from", route.winner.key: "ablation order: to"}
        self._last_gains: dict[tuple[str, ...], float] = {}
        """What each change gained when it was last tried."""

    def waypoints(self, most: int) -> list[Waypoint]:
        """The start, at most this many waypoints on the way, and the winner."""
        route = self._route
        path = [route.start]
        while len(path) <= most:
            here = path[-1]
            races_left = min(most + 1 - len(path), len(route.remaining(here)) - 1)
            if races_left < 1 or (len(path) > 1 and self._rest_gains_nothing(here)):
                break
            best = self._best_from(here, len(path), races_left)
            if best is None or route.is_end(best):
                break
            path.append(best)
        return [*path, route.last_from(path[-1])]

    def _best_from(self, here: Waypoint, number: int, races_left: int) -> Waypoint | None:
        """The best next waypoint, or None if there is none, or there are no runs left to find it."""
        candidates = self._route.next_from(here)
        for candidate in candidates:
            self._labels.setdefault(candidate.key, f"ablation order {number}: {', '.join(candidate.changed)}")
        if len(candidates) < 2:
            return next(iter(candidates), None)

        # Early races get more runs, since they have more candidates and decide the larger gains.
        allowance = 2 * self._runs_left // (races_left + 1)
        untried = sum(1 for candidate in candidates if candidate.changed not in self._last_gains)
        candidates.sort(key=lambda candidate: -self._last_gains.get(candidate.changed, math.inf))
        field = candidates[: max(2, untried, allowance // _RUNS_A_CANDIDATE)]
        if not self._run([here, *field], count=1):
            return None if untried else field[0]
        return self._race(here, field, allowance)

    def _race(self, here: Waypoint, field: list[Waypoint], allowance: int) -> Waypoint:
        """Successive halving: each stage has an equal share of the runs, and drops the worse half of the field."""
        runs_a_stage = allowance // math.ceil(math.log2(len(field)))
        count = 0
        while len(field) > 1:
            most = len(self._steps) // math.ceil(math.log2(len(field)))  # leaves fresh steps for the later stages
            wanted = count + max(1, min(runs_a_stage // (len(field) + 1), most))
            wanted = min(wanted, len(self._steps))
            count = wanted if self._run([here, *field], wanted) else max(count, 1)

            for candidate in field:
                self._last_gains[candidate.changed] = float(self._gains(here, candidate, count).mean())
            field = sorted(field, key=lambda candidate: -self._last_gains[candidate.changed])
            field = field[: math.ceil(len(field) / 2)]
        return field[0]

    def _rest_gains_nothing(self, here: Waypoint) -> bool:
        """Whether several changes remain, which are known to gain next to nothing together."""
        route = self._route
        count = len(self._scores[here.key])
        if len(route.remaining(here)) < _LEAST_LUMPED or count < _LEAST_RUNS_FOR_LUMPING:
            return False
        if not self._run([route.start, route.winner], count):
            return False
        rest = self._gains(here, route.winner, count)
        whole = self._gains(route.start, route.winner, count).mean()
        size = abs(rest.mean())
        standard_error = rest.std(ddof=1) / math.sqrt(count)
        is_negligible = size <= max(_NEGLIGIBLE_SHARE * whole, standard_error)
        return bool(is_negligible and size + 2 * standard_error <= _MOST_HIDDEN_SHARE * whole)

    def _gains(self, before: Waypoint, after: Waypoint, count: int) -> Floats:
        return np.subtract(self._scores[before.key][:count], self._scores[after.key][:count])

    def _run(self, waypoints: list[Waypoint], count: int) -> bool:
        """Give each waypoint a score on the first `count` steps. If too few runs are left, make none and say so."""
        configs = {waypoint.key: waypoint.config for waypoint in waypoints}
        known = {key: len(self._scores[key]) for key in configs if len(self._scores[key]) < count}
        needed = sum(count - done for done in known.values())
        if needed > self._runs_left:
            return False
        self._runs_left -= needed

        for done in sorted(set(known.values())):
            keys = {self._labels[key]: key for key in known if known[key] == done}
            labelled = {label: configs[key] for label, key in keys.items()}
            records = self._fresh_runs.perform("ablation", labelled, self._steps[done:count])
            for label, key in keys.items():
                self._scores[key].extend(self._fresh_runs.score_of(record) for record in records[label])
        return True
