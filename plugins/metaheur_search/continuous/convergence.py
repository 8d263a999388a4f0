"""When a search should start afresh. No test depends on the unit of the cost."""

import math

Key = tuple[float, float]
"""A solution's (violation, cost)."""

ROUNDING = 1e-14
"""Costs that differ by less than this share count as equal."""
_HOPELESS = 1e-3
"""A search is given up when its costs vary by less than this share of their distance from the run's best."""
_GENERATIONS_BETWEEN_TESTS = 5
_WINDOWS_OF_STAGNATION = 3


def has_settled(lowest: Key, highest: Key, record: Key) -> bool:
    """Whether the scores from `lowest` to `highest` are all but equal, or too close for any hope of the record."""
    lowest_violation, lowest_cost = lowest
    highest_violation, highest_cost = highest
    record_violation, record_cost = record
    if lowest_violation == math.inf:
        return True
    if highest_violation == record_violation:
        return _is_narrow(lowest_cost, highest_cost, record_cost)
    return _is_narrow(lowest_violation, highest_violation, record_violation)


def _is_narrow(lowest: float, highest: float, record: float) -> bool:
    spread = highest - lowest
    return spread <= ROUNDING * abs(lowest) or spread <= _HOPELESS * (lowest - record)


class Convergence:
    """Watches the best and the median score of each generation, from one start of a search to its end.

    Args:
        window: The number of generations in which a healthy search makes visible progress.
    """

    def __init__(self, window: int) -> None:
        self.window = window
        self.bests: list[Key] = []
        self.medians: list[Key] = []
        self.next_stagnation_test = 2 * _WINDOWS_OF_STAGNATION * window

    def is_reached(self, best: Key, median: Key, record: Key) -> bool:
        """Note a generation, and say whether the search has settled or stagnates. `record` is the run's best."""
        self.bests.append(best)
        self.medians.append(median)
        generations = len(self.bests)
        if generations < self.window or generations % _GENERATIONS_BETWEEN_TESTS:
            return False

        lowest = min(self.bests[-self.window :])
        highest = max(self.medians[-self.window :])
        if has_settled(lowest, highest, record):
            return True
        if generations < self.next_stagnation_test:
            return False

        # A search that has long made progress gets longer to show more.
        span = max(_WINDOWS_OF_STAGNATION * self.window, generations // 5)
        self.next_stagnation_test = generations + span // _WINDOWS_OF_STAGNATION
        return not _is_falling(self.bests, span) and not _is_falling(self.medians, span)


def _is_falling(keys: list[Key], span: int) -> bool:
    """Whether the median of the last `span` scores is below that of the `span` before them."""
    recent = sorted(keys[-span:])
    earlier = sorted(keys[-2 * span : -span])
    return recent[span // 2] < earlier[span // 2]
