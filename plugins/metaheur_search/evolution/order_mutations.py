"""The mutations that rearrange a solution. On a grouping or on bits, they keep the size of every group."""

import numpy as np

from metaheur import Groupings, Ints, Permutations
from metaheur_search.evolution.draws import ordered_positions, taken, two_positions
from metaheur_search.evolution.operators import AnyRun, BatchMutation

_REARRANGEABLE = (Permutations, Groupings)


class SwapMutation(BatchMutation):
    """Two random positions exchange their values."""

    encodings = _REARRANGEABLE

    def mutate_rows(self, solutions: Ints, run: AnyRun) -> Ints:
        count, size = solutions.shape
        one, other = two_positions(count, size, run.rng)
        rows = np.arange(count)[:, None]
        mutants = solutions.copy()
        mutants[rows, one] = solutions[rows, other]
        mutants[rows, other] = solutions[rows, one]
        return mutants


class InsertMutation(BatchMutation):
    """A random item is taken out and put in at another position."""

    encodings = _REARRANGEABLE

    def mutate_rows(self, solutions: Ints, run: AnyRun) -> Ints:
        count, size = solutions.shape
        origin, target = two_positions(count, size, run.rng)
        positions = np.arange(size)
        among_the_rest = positions - (positions > target)
        sources = among_the_rest + (among_the_rest >= origin)
        return taken(solutions, np.where(positions == target, origin, sources))


class InversionMutation(BatchMutation):
    """A random segment is reversed. On a tour, that is a 2-opt move."""

    encodings = _REARRANGEABLE

    def mutate_rows(self, solutions: Ints, run: AnyRun) -> Ints:
        count, size = solutions.shape
        first, last = ordered_positions(count, size, run.rng)
        mirrored = first + last - np.arange(size)
        return taken(solutions, _within_segment(first, last, mirrored))


class ScrambleMutation(BatchMutation):
    """A random segment is shuffled."""

    encodings = _REARRANGEABLE

    def mutate_rows(self, solutions: Ints, run: AnyRun) -> Ints:
        count, size = solutions.shape
        first, last = ordered_positions(count, size, run.rng)
        keys = _within_segment(first, last, run.rng.uniform(first, last, solutions.shape))
        return taken(solutions, keys.argsort(axis=1, kind="stable"))


def _within_segment(first: Ints, last: Ints, values: np.ndarray) -> np.ndarray:
    """The values from each row's first position to its last, and the positions themselves elsewhere."""
    positions = np.arange(values.shape[1])
    return np.where((positions >= first) & (positions <= last), values, positions)
