"""The crossovers of solutions that give each item a value: bits, groupings, whole numbers and reals."""

from abc import abstractmethod
from collections import Counter
from typing import Any

import numpy as np

from metaheur import Floats, Groupings, Integers, Ints, Reals, Solutions, param
from metaheur_search.evolution.draws import Mask, Shape, ordered_positions
from metaheur_search.evolution.operators import AnyRun, BatchCrossover


class _MaskCrossover(BatchCrossover):
    """A crossover in which each item takes the value of one parent."""

    encodings = (Groupings, Integers, Reals)

    @abstractmethod
    def _from_second(self, shape: Shape, rng: np.random.Generator) -> Mask:
        """Which items follow the second parent."""

    def cross_rows(self, first: Solutions, second: Solutions, run: AnyRun) -> Solutions:
        encoding = run.encoding
        if isinstance(encoding, Groupings) and encoding.interchangeable:
            second = np.array([relabelled(other, like=one) for one, other in zip(first, second, strict=True)])
        return np.where(self._from_second(first.shape, run.rng), second, first)


class OnePointCrossover(_MaskCrossover):
    """One-point crossover: the first parent's values up to a random cut, and the second's after it."""

    def _from_second(self, shape: Shape, rng: np.random.Generator) -> Mask:
        rows, size = shape
        cut = rng.integers(1, max(2, size), size=(rows, 1))
        return np.arange(size) >= cut


class TwoPointCrossover(_MaskCrossover):
    """Two-point crossover: the second parent's values between two random cuts, and the first's outside them."""

    def _from_second(self, shape: Shape, rng: np.random.Generator) -> Mask:
        rows, size = shape
        before, last = ordered_positions(rows, size, rng)
        positions = np.arange(size)
        return (positions > before) & (positions <= last)


class UniformCrossover(_MaskCrossover):
    """Uniform crossover: each item takes the value of a random parent."""

    share: float = param(0.5, "Probability that an item follows the second parent.", gt=0, lt=1, varies=True)

    def _from_second(self, shape: Shape, rng: np.random.Generator) -> Mask:
        return rng.random(shape) < self.share


class SimulatedBinaryCrossover(BatchCrossover):
    """Simulated binary crossover (SBX): about half the values are spread around one parent's or the other's.

    The other values are the first parent's. A value beyond a bound is put on it.
    """

    encodings = (Reals,)

    eta: float = param(
        15.0,
        "The distribution index η. The higher it is, the nearer a child lies to a parent.",
        ge=0,
        tune=(1, 50),
        log=True,
        varies=True,
    )

    def cross_rows(self, first: Floats, second: Floats, run: AnyRun) -> Floats:
        draws = run.rng.random(first.shape)
        spread = np.where(draws <= 0.5, 2 * draws, 0.5 / (1 - draws)) ** (1 / (self.eta + 1))
        side = run.rng.choice([-1.0, 1.0], first.shape)
        values = (first + second) / 2 + side * spread * (second - first) / 2
        is_crossed = run.rng.random(first.shape) < 0.5
        return _within_bounds(np.where(is_crossed, values, first), run.encoding)


class BlendCrossover(BatchCrossover):
    """Blend crossover (BLX-α): each value is drawn evenly between the parents' values, or somewhat beyond them.

    A value beyond a bound is put on it.
    """

    encodings = (Reals,)

    alpha: float = param(
        0.5,
        "α: how far a value may lie outside the parents' values, as a share of their distance.",
        ge=0,
        le=10,
        tune=(0, 1),
        varies=True,
    )

    def cross_rows(self, first: Floats, second: Floats, run: AnyRun) -> Floats:
        share = run.rng.uniform(-self.alpha, 1 + self.alpha, first.shape)
        return _within_bounds(first + share * (second - first), run.encoding)


def relabelled(grouping: Ints, like: Ints) -> Ints:
    """The same groups under the labels of another grouping. The groups that share most items are matched first."""
    labels = grouping.tolist()
    overlaps = Counter(zip(labels, like.tolist(), strict=True))
    new_label: dict[int, int] = {}
    given: set[int] = set()
    for (label, other), _ in overlaps.most_common():
        if label not in new_label and other not in given:
            new_label[label] = other
            given.add(other)

    groups = sorted(set(labels))
    unmatched = [label for label in groups if label not in new_label]
    free = [label for label in range(len(groups)) if label not in given]
    new_label.update(zip(unmatched, free, strict=False))
    return np.array([new_label[label] for label in labels], grouping.dtype)


def _within_bounds(values: Floats, encoding: Any) -> Floats:
    return np.clip(values, encoding.low, encoding.high)
