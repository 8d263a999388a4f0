"""The mutations that give some items new values: for bits, groupings, whole numbers and reals."""

from abc import abstractmethod
from typing import Any

import numpy as np

from metaheur import Bits, Floats, Groupings, Integers, Ints, Reals, Solutions, param
from metaheur_search.evolution.draws import some_positions
from metaheur_search.evolution.operators import AnyRun, BatchMutation


class _ValueMutation(BatchMutation):
    """A mutation that draws some items, and gives each a new value."""

    rate: float | None = param(
        None,
        "Probability that an item changes. By default 1 / n, for n items. If none is drawn, a random one changes.",
        ge=0,
        le=1,
        varies=True,
    )

    @abstractmethod
    def _changed(self, values: Any, low: Any, high: Any, rng: np.random.Generator) -> Any:
        """A new value for each of these, within its bounds."""

    def mutate_rows(self, solutions: Solutions, run: AnyRun) -> Solutions:
        rows, items = some_positions(solutions.shape, self.rate, run.rng).nonzero()
        low, high = _bounds_of(items, run.encoding)
        mutants = solutions.copy()
        mutants[rows, items] = self._changed(solutions[rows, items], low, high, run.rng)
        return mutants


class BitFlipMutation(_ValueMutation):
    """Some bits are flipped."""

    encodings = (Bits,)

    def _changed(self, values: Ints, low: Ints, high: Ints, rng: np.random.Generator) -> Ints:
        return 1 - values


class ResetMutation(_ValueMutation):
    """Random reset: some items get another value, drawn evenly from all that they may have."""

    encodings = (Groupings, Integers, Reals)

    def _changed(self, values: Any, low: Any, high: Any, rng: np.random.Generator) -> Any:
        if values.dtype.kind == "f":
            return np.minimum(rng.uniform(low, high), high)  # rounding may pass the bound
        choices = high - low + 1
        offset = rng.integers(1, np.maximum(2, choices))
        return low + (values - low + offset) % choices


class CreepMutation(_ValueMutation):
    """Some whole numbers take a small step up or down. At a bound, the step goes inwards."""

    encodings = (Integers,)

    step: int = param(1, "The longest step.", ge=1, le=10**15, varies=True)

    def _changed(self, values: Ints, low: Ints, high: Ints, rng: np.random.Generator) -> Ints:
        lengths = rng.integers(1, self.step, size=len(values), endpoint=True)
        wants_up = rng.random(len(values)) < 0.5
        goes_up = (values == low) | (wants_up & (values < high))
        return np.clip(values + np.where(goes_up, lengths, -lengths), low, high)


class GaussianMutation(_ValueMutation):
    """Some reals take a normally distributed step. A value beyond a bound is put on it."""

    encodings = (Reals,)

    sigma: float = param(
        0.1,
        "The standard deviation of a step, as a share of the item's range.",
        gt=0,
        le=10,
        tune=(0.001, 0.5),
        log=True,
        varies=True,
    )

    def _changed(self, values: Floats, low: Floats, high: Floats, rng: np.random.Generator) -> Floats:
        steps = rng.normal(0, self.sigma, len(values))
        return np.clip(values + steps * (high - low), low, high)


class PolynomialMutation(_ValueMutation):
    """Some reals take a step δ × their range, where δ has a density in proportion to (1 − |δ|)^η.

    A value beyond a bound is put on it.
    """

    encodings = (Reals,)

    eta: float = param(
        20.0,
        "The distribution index η. The higher it is, the shorter the steps.",
        ge=0,
        tune=(2, 200),
        log=True,
        varies=True,
    )

    def _changed(self, values: Floats, low: Floats, high: Floats, rng: np.random.Generator) -> Floats:
        draws = rng.uniform(-1, 1, len(values))
        steps = np.sign(draws) * (1 - np.abs(draws) ** (1 / (self.eta + 1)))
        return np.clip(values + steps * (high - low), low, high)


def _bounds_of(items: Ints, encoding: Any) -> tuple[Solutions, Solutions]:
    if isinstance(encoding, Groupings):
        return np.zeros_like(items), np.full_like(items, encoding.groups - 1)
    return encoding.low[items], encoding.high[items]
