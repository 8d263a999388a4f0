"""Robust tabu search."""

from typing import Any

import numpy as np

from metaheur import Ints, Part, Run, Stream, below, kernel, param
from metaheur_qap.swaps import Swaps, new_swaps

_SWAPS_A_CALL = 500_000


_LEAST_TENURE = 2


_ROUNDING = 1e-12  # or a swap back to the best assignment could seem to beat it


class RobustTabu(Part):
    """Taillard's robust tabu search: always the best swap, unless it returns both facilities to recent locations."""

    needs = ("assignment_matrices",)

    steps: float = param(
        4.0, "Steps on each solution, over the number of facilities.", gt=0, le=1e6, tune=(0.5, 100), log=True
    )
    tenure: float = param(
        1.0, "The longest that a return is tabu, over the number of facilities.", gt=0, le=10, tune=(0.1, 2)
    )

    def start(self, run: Run[Any, Any]) -> None:
        self.swaps = new_swaps(run.problem.assignment_matrices())

    def improve(self, solutions: Ints, run: Run[Any, Any]) -> Ints:
        size = run.problem.size
        pairs, tenure = size * (size - 1) // 2, max(_LEAST_TENURE, round(self.tenure * size))
        for best in solutions:
            tabu_until, least, step, last = (
                np.zeros((size, size), np.int32),
                np.inf,
                0,
                max(1, round(self.steps * size)),
            )
            while count := min(last - step, run.allowance(max(pairs, _SWAPS_A_CALL)) // pairs):
                least = _tabu_steps(self.swaps, best, least, tabu_until, step, count, tenure, run.stream)
                step += count
                run.spend(count * pairs)
        return solutions


@kernel(allocates=False)
def _tabu_steps(
    swaps: Swaps, best: Ints, least: float, tabu_until: Ints, done: int, count: int, tenure: int, stream: Stream
) -> float:
    """Go on for `count` steps, and return the cost of `best`."""
    if done == 0:
        swaps.load(best)
        least = swaps.cost[0]
    location = swaps.location
    for step in range(done + 1, done + count + 1):
        chosen, lowest, aspiration = (0, 0, 0), np.inf, least - swaps.cost[0] - _ROUNDING * abs(least)
        for r in range(len(best)):
            for s in range(r):
                delta = swaps.delta((r, s, 0))
                if delta < lowest and (
                    delta < aspiration or min(tabu_until[r, location[s]], tabu_until[s, location[r]]) < step
                ):
                    chosen, lowest = (r, s, 0), delta
        if lowest < np.inf:
            for facility in chosen[:2]:
                tabu_until[facility, location[facility]] = step + 1 + below(stream, tenure)
            swaps.apply(chosen)
            if swaps.cost[0] < least:
                least = swaps.cost[0]
                swaps.store(best)
    return least
