"""The crossovers of permutations and tours that copy some positions of the first parent."""

import numpy as np

from metaheur import Ints, Permutations
from metaheur_search.evolution.draws import Mask, segments, taken
from metaheur_search.evolution.operators import AnyRun, BatchCrossover


class OrderCrossover(BatchCrossover):
    """Order crossover (OX): a segment of the first parent, then the other items in the second's order, wrapping round.

    Both the reading and the filling begin after the segment. It keeps neighbours together, so it suits tours.
    """

    encodings = (Permutations,)

    def cross_rows(self, first: Ints, second: Ints, run: AnyRun) -> Ints:
        return filled_after_segment(first, second, segments(first.shape, run.rng))


class LinearOrderCrossover(BatchCrossover):
    """Linear order crossover (LOX): a segment of the first parent, and the other items in the second's order.

    The gaps are filled from left to right. Early items stay early, so it suits schedules.
    """

    encodings = (Permutations,)

    def cross_rows(self, first: Ints, second: Ints, run: AnyRun) -> Ints:
        return filled_in_order(first, second, segments(first.shape, run.rng))


class PositionCrossover(BatchCrossover):
    """Position-based crossover: random positions of the first parent, and the other items in the second's order.

    Each position is kept with the probability ½, so it is also known as uniform order crossover.
    """

    encodings = (Permutations,)

    def cross_rows(self, first: Ints, second: Ints, run: AnyRun) -> Ints:
        return filled_in_order(first, second, run.rng.random(first.shape) < 0.5)


class PartiallyMappedCrossover(BatchCrossover):
    """Partially mapped crossover (PMX): a segment of the first parent, and the second's items at the other positions.

    An item that the segment already holds is replaced through the mapping between the parents' segments.
    """

    encodings = (Permutations,)

    def cross_rows(self, first: Ints, second: Ints, run: AnyRun) -> Ints:
        return partially_mapped(first, second, segments(first.shape, run.rng))


class CycleCrossover(BatchCrossover):
    """Cycle crossover (CX): the cycles of positions come from the two parents in turn.

    Every item stands where one of its parents has it, so it suits assignments.
    """

    encodings = (Permutations,)

    def cross_rows(self, first: Ints, second: Ints, run: AnyRun) -> Ints:
        positions = np.arange(first.shape[1])
        following = taken(_positions_of_items(first), second)
        cycle_start = np.broadcast_to(positions, first.shape)
        for _ in range(_doublings(first)):
            cycle_start = np.minimum(cycle_start, taken(cycle_start, following))
            following = taken(following, following)

        # A position at which the parents agree takes no turn, or the child would often be a copy of one of them.
        takes_turn = (cycle_start == positions) & (first != second)
        turn = taken(takes_turn.cumsum(axis=1), cycle_start)
        return np.where(turn % 2 == 1, first, second)


def filled_in_order(first: Ints, second: Ints, is_kept: Mask) -> Ints:
    """The first parent's items at the kept positions, and the others from left to right as the second has them."""
    is_missing = taken(~is_kept, taken(_positions_of_items(first), second))
    children = first.copy()
    children[~is_kept] = second[is_missing]  # each row has as many gaps as missing items
    return children


def filled_after_segment(first: Ints, second: Ints, in_segment: Mask) -> Ints:
    """As `filled_in_order`, on rows that are turned so as to end with the segment."""
    size = first.shape[1]
    positions = np.arange(size)
    after_segment = in_segment.argmax(axis=1, keepdims=True) + in_segment.sum(axis=1, keepdims=True)
    turned = (positions + after_segment) % size
    children = filled_in_order(taken(first, turned), taken(second, turned), taken(in_segment, turned))
    return taken(children, (positions - after_segment) % size)


def partially_mapped(first: Ints, second: Ints, in_segment: Mask) -> Ints:
    """The first parent's segment, and the second's other items, each mapped until it is none of the segment's."""
    replacement = taken(np.where(in_segment, second, first), _positions_of_items(first))
    for _ in range(_doublings(first)):
        replacement = taken(replacement, replacement)
    return np.where(in_segment, first, taken(replacement, second))


def _positions_of_items(orders: Ints) -> Ints:
    rows, size = orders.shape
    positions = np.empty_like(orders)
    positions[np.arange(rows)[:, None], orders] = np.arange(size)
    return positions


def _doublings(orders: Ints) -> int:
    """How often a mapping must be composed with itself to reach the end of the longest chain."""
    return int(orders.shape[1]).bit_length()
