"""The rank-sum test of Mann and Whitney, with ties, on one instance or blocked by several."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from metaheur.analysis.tolerance import Tolerance
from metaheur.common.arrays import Floats

# Past these limits, counting takes more than some hundredths of a second, and the normal approximation is used.
_MOST_ADDITIONS = 20_000_000
_MOST_SUMS = 20_000


class Block(NamedTuple):
    """The runs of two algorithms on one instance, each scored by the runs that it beats less those that beat it.

    The scores stand in for ranks, which do not exist where a ties with b, and b with c, but a beats c.
    """

    first: NDArray[np.int64]
    second: NDArray[np.int64]

    @classmethod
    def of(cls, first: Floats, second: Floats, tolerance: Tolerance) -> "Block":
        """Score two samples of costs."""
        costs = np.concatenate([first, second])
        ascending = np.sort(costs)
        wins = len(costs) - np.searchsorted(ascending, tolerance.highest_tie(costs), side="right")
        losses = np.searchsorted(tolerance.highest_tie(ascending), costs, side="left")
        scores = wins - losses
        return cls(scores[: len(first)], scores[len(first) :])

    @property
    def lead(self) -> float:
        """A12 − 0.5 of the first sample. Pairings within the sample cancel out in its sum."""
        return int(self.first.sum()) / (2 * len(self.first) * len(self.second))

    @property
    def is_lopsided(self) -> bool:
        """Whether equal algorithms would not lead as often as they trail. That takes ties and unequal samples."""
        if len(self.first) == len(self.second):
            return False
        scores = np.sort(np.concatenate(self))
        return not np.array_equal(scores, -scores[::-1])

    def swapped(self) -> "Block":
        """Return the block with the other algorithm first."""
        return Block(self.second, self.first)


class _Draw(NamedTuple):
    """A block as a draw of `size` scores from all, counted from the commonest, so that a large tie costs nothing."""

    size: int
    zeros: int
    others: tuple[int, ...]
    """The scores that are not 0, in ascending order."""
    observed: int

    @classmethod
    def of(cls, block: Block) -> "_Draw":
        if len(block.first) > len(block.second):  # the smaller sample is quicker to draw, and says the same
            block = Block(-block.second, -block.first)
        scores = np.concatenate(block)
        values, counts = np.unique(scores, return_counts=True)
        scores = scores - values[counts.argmax()]
        size = len(block.first)
        others = np.sort(scores[scores != 0])
        return cls(size, int(counts.max()), tuple(others.tolist()), int(scores[:size].sum()))

    def in_units_of(self, unit: int) -> "_Draw":
        others = tuple(score // unit for score in self.others)
        return self._replace(others=others, observed=self.observed // unit)

    def sums(self) -> range:
        """A range that holds the sum of any `size` or fewer scores."""
        lowest = sum(score for score in self.others[: self.size] if score < 0)
        highest = sum(score for score in self.others[-self.size :] if score > 0)
        return range(lowest, highest + 1)

    def additions(self) -> int:
        return len(self.others) * min(self.size, len(self.others)) * len(self.sums())


def rank_sum_p(blocks: Sequence[Block], first_leads: bool) -> float:
    """Return the two-sided p value of one algorithm's lead.

    That is twice the chance of so large a lead if the runs within each block were dealt out at random.
    """
    if not first_leads:
        blocks = [block.swapped() for block in blocks]
    draws = [_Draw.of(block) for block in blocks]
    unit = math.gcd(*(score for draw in draws for score in draw.others))
    if unit == 0:  # all runs tie
        return 1.0
    draws = [draw.in_units_of(unit) for draw in draws]

    is_small = sum(draw.additions() for draw in draws) <= _MOST_ADDITIONS
    if is_small and (len(draws) == 1 or sum(len(draw.sums()) for draw in draws) <= _MOST_SUMS):
        return min(1.0, 2 * _exact_tail(draws))
    return min(1.0, 2 * _normal_tail(blocks, unit))


def _exact_tail(draws: list[_Draw]) -> float:
    chances = np.ones(1)
    observed = 0  # counted from the lowest sum
    for draw in draws:
        chances = np.convolve(chances, _chance_of_each_sum(draw._replace(observed=0)))
        observed += draw.observed - draw.sums().start
    return float(chances[observed:].sum())


@lru_cache(maxsize=64)  # samples without ties all have the same distribution
def _chance_of_each_sum(draw: _Draw) -> Floats:
    sums = draw.sums()
    most_taken = min(draw.size, len(draw.others))
    ways = np.zeros((most_taken + 1, len(sums)))  # to take so many of the other scores, with such a sum
    ways[0, -sums.start] = 1
    for score in draw.others:
        if score > 0:
            ways[1:, score:] += ways[:-1, :-score]
        else:
            ways[1:, :score] += ways[:-1, -score:]

    # The rest of the draw is zeros.
    taken = np.arange(most_taken + 1)
    total = draw.zeros + len(draw.others)
    chance_of_taking = stats.hypergeom.pmf(taken, total, len(draw.others), draw.size)
    return (chance_of_taking / ways.sum(axis=1)) @ ways


def _normal_tail(blocks: Sequence[Block], unit: int) -> float:
    observed = 0
    variance = 0.0
    for block in blocks:
        scores = np.concatenate(block).astype(float)
        observed += int(block.first.sum())
        variance += len(block.first) * len(block.second) * scores.var() / (len(scores) - 1)
    corrected_for_continuity = observed - unit / 2
    return float(stats.norm.sf(corrected_for_continuity / math.sqrt(variance)))
