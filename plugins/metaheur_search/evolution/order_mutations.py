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
        positions = np.arange(size)
        in_segment = (positions >= first) & (positions <= last)
        return taken(solutions, np.where(in_segment, first + last - positions, positions))


class ScrambleMutation(BatchMutation):
    """A random segment is shuffled."""

    encodings = _REARRANGEABLE

    def mutate_rows(self, solutions: Ints, run: AnyRun) -> Ints:
        count, size = solutions.shape
        first, last = ordered_positions(count, size, run.rng)
        positions = np.arange(size)
        in_segment = (positions >= first) & (positions <= last)
        keys = np.where(in_segment, run.rng.uniform(first, last, solutions.shape), positions)
        return taken(solutions, keys.argsort(axis=1, kind="stable"))
