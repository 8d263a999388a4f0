"""Searches the model for the points to try next. No algorithm runs for this."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from metaheur.common.arrays import Floats
from metaheur.tuning.model.model import Model
from metaheur.tuning.trials import Point

CAUTION = 1.0
"""The favourite is judged by its expected value plus this many deviations, so that it lies where much is known."""
_OPTIMISM = 2.2
_TEMPERATURE = 0.9
_TRIALS_BEFORE_COOLING = 100
_COOLING_EXPONENT = 0.7
_SHARE_OF_OUTSIDERS = 0.12

_GENERATIONS = 20
_PARENTS = 6
_CHILDREN = 48
_FINEST_STEP = 0.005

_WALKERS = 16
_WALK_LENGTH = 40
_WALK_STARTS = 100
_FINEST_WALK_STEP = 0.02

_WIDEST_STEP = 0.5
_SHARE_OF_MANY_AXES = 0.6


class Search:
    """Searches among the points that `is_valid` accepts."""

    def __init__(self, model: Model, is_valid: Callable[[Point], bool], rng: np.random.Generator) -> None:
        self._model = model
        self._cube = model.cube
        self._is_valid = is_valid
        self._rng = rng

    def favourite(self) -> Point:
        """The best point by a cautious estimate. An evolution strategy finds it, from the best positions tried."""
        tried = self._model.positions
        positions, values = self._best(tried, self._model.values(tried, CAUTION), _PARENTS)
        for _ in range(_GENERATIONS):
            parents = self._rng.choice(positions, _CHILDREN)
            children = np.vstack([self._moved(parents, _FINEST_STEP), positions.mean(axis=0)]).clip(0, 1)
            values = np.r_[values, self._model.values(children, CAUTION)]
            positions, values = self._best(np.vstack([positions, children]), values, _PARENTS)
        return self._cube.tidied_points(positions)[0]

    def probes(self) -> list[Point]:
        """Points drawn from all that may be good, by Metropolis walks over an optimistic estimate.

        Runs at the best point itself would teach the model little about the slopes around it.
        """
        rng = self._rng
        axes = len(self._cube.axes)
        temperature = self._temperature()

        starts = np.vstack([self._model.positions[-_WALK_STARTS:], rng.random((_WALK_STARTS, axes))])
        lots = self._model.values(starts, -_OPTIMISM) - temperature * rng.gumbel(size=len(starts))
        positions, _ = self._best(starts, lots, _WALKERS)
        positions, is_pinned = self._with_outsiders(positions)
        values = self._model.values(positions, -_OPTIMISM)

        for _ in range(_WALK_LENGTH):
            moved = np.where(is_pinned, positions, _reflected(self._moved(positions, _FINEST_WALK_STEP)))
            new_values = self._model.values(moved, -_OPTIMISM)
            thresholds = values + temperature * rng.exponential(size=len(values))
            accepted = np.flatnonzero(new_values < thresholds).tolist()
            accepted = list(self._valid_among(moved, accepted, _WALKERS))
            positions[accepted] = moved[accepted]
            values[accepted] = new_values[accepted]
        return self._cube.tidied_points(positions)

    def _temperature(self) -> float:
        """Probes spread until their differences show through the noise. With many trials, smaller ones show."""
        cooling = min(1, _TRIALS_BEFORE_COOLING / len(self._model.positions)) ** _COOLING_EXPONENT
        return float(_TEMPERATURE * cooling * self._model.typical.noise / np.sqrt(len(self._cube.axes)))

    def _with_outsiders(self, positions: Floats) -> tuple[Floats, Floats]:
        """Give a few walkers a random choice that they must keep. Returns the positions, and which coordinates stay.

        A choice that looks poor may only lack its best parameters.
        """
        rng = self._rng
        is_pinned = np.zeros_like(positions)
        choice_axes = np.flatnonzero(~self._cube.is_ordered)
        if not len(choice_axes):
            return positions, is_pinned
        walkers = np.flatnonzero(rng.random(len(positions)) < _SHARE_OF_OUTSIDERS).tolist()
        axes = rng.choice(choice_axes, len(positions))
        changed = positions.copy()
        changed[walkers, axes[walkers]] = rng.random(len(walkers))
        walkers = list(self._valid_among(changed, walkers, _WALKERS))
        is_pinned[walkers, axes[walkers]] = 1
        return np.where(is_pinned, changed, positions), is_pinned

    def _best(self, positions: Floats, values: Floats, count: int) -> tuple[Floats, Floats]:
        """The valid positions with the lowest values, best first, and those values."""
        order = np.argsort(values, kind="stable").tolist()
        chosen = list(islice(self._valid_among(positions, order, count), count))
        chosen = chosen or [order[0]]  # the race refuses it, and draws at random
        return positions[chosen], values[chosen]

    def _valid_among(self, positions: Floats, indexes: list[int], batch_size: int) -> Iterator[int]:
        for start in range(0, len(indexes), batch_size):
            batch = indexes[start : start + batch_size]
            for index, point in zip(batch, self._cube.points(positions[batch]), strict=True):
                if self._is_valid(point):
                    yield index

    def _moved(self, positions: Floats, finest_step: float) -> Floats:
        """Each position after a step of a random size, along one axis, a few or many. It may lie outside the cube."""
        rng = self._rng
        count, axes = positions.shape
        shares = rng.choice([1 / axes, 2 / axes, _SHARE_OF_MANY_AXES], (count, 1))
        moves = rng.random((count, axes)) < shares
        moves[np.arange(count), rng.integers(axes, size=count)] = True

        sizes = np.exp(rng.uniform(np.log(finest_step), np.log(_WIDEST_STEP), (count, 1)))
        stepped = positions + sizes * rng.normal(size=(count, axes))
        redrawn = np.where(rng.random((count, axes)) < 0.5, rng.random((count, axes)), positions)
        return np.where(moves, np.where(self._cube.is_ordered, stepped, redrawn), positions)


def _reflected(positions: Floats) -> Floats:
    """The positions, mirrored back into the cube at its faces."""
    return np.clip(1 - np.abs(1 - np.abs(positions)), 0, 1)
