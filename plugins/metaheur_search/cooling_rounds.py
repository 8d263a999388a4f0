"""Divides a budget into rounds of cooling: short ones that give an early answer, and a last one that takes the rest."""

_GROWTH = 8
"""Each round is this many times as long as the one before."""
_MOST_OF_THE_REST = 1 / 12
"""A round that would take more than this share of what is left of the budget is stretched to take all of it."""
_LEAST_TO_JUDGE_BY = 0.003
"""The speed of a search is not known before it has spent this share of what is left."""


class Round:
    """One cooling. A budget in seconds has no known length, so that is estimated as the round goes on.

    Args:
        length: The evaluations that the round is to take, unless it turns out to be the last.
        evaluations: Those that the run has made so far.
        progress: The share of the budget that the run has spent so far.
    """

    def __init__(self, length: float, evaluations: int, progress: float) -> None:
        self.length = length
        self.done = 0.0
        """The share of the round that is done."""
        self.is_last = False
        self._evaluations_before = evaluations
        self._progress_before = progress

    def advance(self, evaluations: int, progress: float) -> None:
        """Take note of how far the run has come."""
        spent = evaluations - self._evaluations_before
        share_of_rest = 1.0
        if self._progress_before < 1:
            share_of_rest = (progress - self._progress_before) / (1 - self._progress_before)

        if share_of_rest >= _LEAST_TO_JUDGE_BY:
            rest = max(1, spent) / share_of_rest
            if self.is_last or self.length > _MOST_OF_THE_REST * rest:
                self.is_last = True
                self.length = rest
        self.done = share_of_rest if self.is_last else spent / self.length

    @property
    def is_over(self) -> bool:
        """Whether another round is to follow now."""
        return self.done >= 1 and not self.is_last

    def following(self, evaluations: int, progress: float) -> "Round":
        """The round that begins when this one is over."""
        return Round(_GROWTH * self.length, evaluations, progress)
