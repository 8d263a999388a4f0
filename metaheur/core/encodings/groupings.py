"""Solutions that give each item a label: groupings and bits."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from metaheur.common.arrays import Ints
from metaheur.common.errors import InputError, brief
from metaheur.core.encodings.base import Encoding, coin_flips, cross_uniformly
from metaheur.core.encodings.label_moves import LabelMoves
from metaheur.core.encodings.moves import Moves
from metaheur.core.encodings.visibility import checked_visibility, graph_of
from metaheur.core.graph import Graph

_UNSET = -1


class Groupings(Encoding):
    """A label from 0 to groups − 1 for each item. A group may stay empty.

    Args:
        size: The number of items.
        groups: The number of labels.
        interchangeable: Whether labels are only names, as in clustering, so that renaming them changes no score.
        visibility: For the ants: `visibility[item, label]` says how good that label looks for that item.
    """

    key = "labels"
    noun = "groupings"

    def __init__(
        self, size: int, groups: int, interchangeable: bool = False, visibility: ArrayLike | None = None
    ) -> None:
        super().__init__(size)
        if not isinstance(groups, int | np.integer) or groups < 1:
            raise InputError(f"the number of groups should be a whole number of at least 1, not {brief(groups)}")
        self.groups = int(groups)
        self.alternatives = max(1, self.groups - 1)
        self.interchangeable = interchangeable
        self.visibility = checked_visibility(visibility, size, groups)

    def random(self, count: int, rng: np.random.Generator) -> Ints:
        return rng.integers(self.groups, size=(count, self.size), dtype=np.int32)

    def check(self, solution: Ints) -> None:
        super().check(solution)
        if solution.min() < 0 or solution.max() >= self.groups:
            raise ValueError(f"a solution's {self.key} run from 0 to {self.groups - 1}")

    def moves(self) -> Moves:
        return LabelMoves(self.groups, is_binary=False)

    def cross(self, first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
        """Uniform crossover, or group crossover where the labels are interchangeable."""
        if self.interchangeable:
            return _cross_groups(first, second, rng)
        return cross_uniformly(first, second, rng)

    def graph(self, candidates: int | None) -> Graph:
        return graph_of("labels", self.size, self.groups, self.visibility, candidates)

    def shorthand(self) -> dict[str, Any]:
        return super().shorthand() | {"groups": self.groups, "interchangeable_labels": self.interchangeable}


class Bits(Groupings):
    """A 0 or a 1 for each item.

    Args:
        size: The number of bits.
        visibility: For the ants: a number for each bit, which says how good a 1 looks there. A 0 has the mean of
            these numbers. A matrix gives both, as `visibility[bit, value]`.
    """

    key = "values"
    noun = "bits"

    def __init__(self, size: int, visibility: ArrayLike | None = None) -> None:
        if visibility is not None and np.shape(visibility) == (size,):
            visibility = _with_mean_for_zero(visibility, size)
        super().__init__(size, groups=2, visibility=visibility)

    def moves(self) -> Moves:
        return LabelMoves(self.groups, is_binary=True)


def _with_mean_for_zero(of_ones: ArrayLike, size: int) -> Any:
    matrix: Any = checked_visibility(np.column_stack([np.zeros(size), of_ones]), size, 2)
    matrix[:, 0] = matrix[:, 1].mean()
    return matrix


def _cross_groups(first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
    """Group crossover: about half the groups come whole from the first parent, and other items follow the second.

    Labels are only names here, so the second parent's are first matched to those of the first.
    """
    labels = int(max(first.max(), second.max())) + 1
    second = _match_labels(first, second, labels)[second]

    is_kept = coin_flips(labels, rng)
    # A kept group neither loses an item nor gains one.
    from_first = is_kept[first] | is_kept[second]
    return np.where(from_first, first, second)


def _match_labels(first: Ints, second: Ints, labels: int) -> Ints:
    """For each label of the second parent, one of the first. The groups that share most items are matched first."""
    # Each item's two labels are coded as one number, so that the pairs can be counted.
    pair_of_item = second.astype(np.int64) * labels + first
    pairs, overlaps = np.unique(pair_of_item, return_counts=True)
    largest_first = np.argsort(-overlaps, kind="stable")
    second_labels, first_labels = np.divmod(pairs[largest_first], labels)

    matched = np.full(labels, _UNSET)
    is_taken = np.zeros(labels, bool)
    for second_label, first_label in zip(second_labels, first_labels, strict=True):
        if matched[second_label] == _UNSET and not is_taken[first_label]:
            matched[second_label] = first_label
            is_taken[first_label] = True

    matched[matched == _UNSET] = np.flatnonzero(~is_taken)
    return matched
