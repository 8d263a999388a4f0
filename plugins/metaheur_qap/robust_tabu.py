"""Taillard's robust tabu search for the quadratic assignment problem."""

from typing import Any

import numpy as np

from metaheur import Improver, Ints, Move, Run, Stream, below, inline, kernel, param
from metaheur_qap.problem import QuadraticAssignment
from metaheur_qap.swaps import Swaps, new_swaps

_LEAST_TENURE = 2

_SWAPS_PER_CALL = 500_000
"""About how many swaps the kernel scores before the clock is read again."""

_ROUNDING = 1e-12
"""A relative margin for rounding errors, without which a swap back to the best assignment could seem to beat it."""


class RobustTabu(Improver[QuadraticAssignment]):
    """Taillard's robust tabu search, in which each step makes the best swap that is not tabu.

    A swap is tabu if it returns both facilities to locations that they left recently, unless it beats the best
    assignment of this search. The tenure is drawn anew each time that a facility moves.
    """

    needs = ("assignment_matrices",)

    steps: float = param(
        4.0,
        "The search makes steps × n swaps on each solution, where n is the number of facilities.",
        gt=0,
        le=1e6,
        tune=(0.5, 100),
        log=True,
        varies=True,
    )
    tenure: float = param(
        1.0,
        "A return to a location is tabu for a random number of steps, up to tenure × n. n is the number of facilities.",
        gt=0,
        le=10,
        tune=(0.1, 2),
        varies=True,
    )

    def start(self, run: Run[QuadraticAssignment, Any]) -> None:
        self.swaps = new_swaps(run.problem.assignment_matrices())

    def improve(self, solutions: Ints, run: Run[QuadraticAssignment, Any]) -> Ints:
        for solution in solutions:
            self._search_from(solution, run)
        return solutions

    def _search_from(self, best: Ints, run: Run[QuadraticAssignment, Any]) -> None:
        """Search from an assignment, and overwrite it with the best that is found."""
        size = run.problem.size
        swaps_per_step = size * (size - 1) // 2
        total_steps = max(1, round(self.steps * size))
        tenure = max(_LEAST_TENURE, round(self.tenure * size))

        tabu_until = np.zeros((size, size), np.int32)  # by facility and location, the last step at which it is tabu
        best_cost = np.inf
        steps_done = 0
        while steps_done < total_steps:
            affordable_swaps = run.allowance(max(swaps_per_step, _SWAPS_PER_CALL))
            count = min(total_steps - steps_done, affordable_swaps // swaps_per_step)
            if count == 0:
                return
            best_cost = _tabu_steps(self.swaps, best, best_cost, tabu_until, steps_done, count, tenure, run.stream)
            steps_done += count
            run.spend(count * swaps_per_step)


@kernel(allocates=False)
def _tabu_steps(
    swaps: Swaps,
    best: Ints,
    best_cost: float,
    tabu_until: Ints,
    steps_done: int,
    count: int,
    tenure: int,
    stream: Stream,
) -> float:
    """Go on for `count` steps, keep the best assignment in `best`, and return its cost."""
    if steps_done == 0:
        swaps.load(best)
        _, best_cost = swaps.standing()

    first_step = steps_done + 1
    for step in range(first_step, first_step + count):
        _, cost = swaps.standing()
        aspiration = best_cost - cost - _ROUNDING * abs(best_cost)
        swap, delta = _best_admissible_swap(swaps, tabu_until, step, aspiration)
        if delta == np.inf:
            continue

        for facility in swap[:2]:
            location_left = swaps.location[facility]
            tabu_until[facility, location_left] = step + 1 + below(stream, tenure)
        swaps.apply(swap)

        _, cost = swaps.standing()
        if cost < best_cost:
            best_cost = cost
            swaps.store(best)
    return best_cost


@inline
def _best_admissible_swap(swaps: Swaps, tabu_until: Ints, step: int, aspiration: float) -> tuple[Move, float]:
    """The best swap that is not tabu or has a delta below `aspiration`, and its delta: infinity if there is none."""
    location = swaps.location
    best_swap = (0, 0, 0)
    best_delta = np.inf
    for facility in range(len(location)):
        for other in range(facility):
            swap = (facility, other, 0)
            delta = swaps.delta(swap)
            if delta < best_delta:
                is_admissible = delta < aspiration or not _is_tabu(facility, other, location, tabu_until, step)
                if is_admissible:
                    best_swap = swap
                    best_delta = delta
    return best_swap, best_delta


@inline
def _is_tabu(facility: int, other: int, location: Ints, tabu_until: Ints, step: int) -> bool:
    """A swap is tabu only while the new locations of both facilities are."""
    until_for_facility = tabu_until[facility, location[other]]
    until_for_other = tabu_until[other, location[facility]]
    return min(until_for_facility, until_for_other) >= step
