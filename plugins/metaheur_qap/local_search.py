"""First-improvement local search over all swaps."""

from typing import Any

import numpy as np

from metaheur import Improver, Ints, Run, Stream, below, kernel
from metaheur_qap.problem import QuadraticAssignment
from metaheur_qap.swaps import Swaps, new_swaps

_ROUNDING = 1e-13
"""A gain below this share of the greatest possible cost may be only a rounding error."""


class SwapDescent(Improver[QuadraticAssignment]):
    """A local search that makes every improving swap that it meets, until none is left."""

    needs = ("assignment_matrices",)

    def start(self, run: Run[QuadraticAssignment, Any]) -> None:
        matrices = run.problem.assignment_matrices()
        self.swaps = new_swaps(matrices)
        total_flow = np.abs(matrices.a).sum()
        longest_distance = np.abs(matrices.b).max()
        self.rounding = _ROUNDING * total_flow * longest_distance

    def improve(self, solutions: Ints, run: Run[QuadraticAssignment, Any]) -> Ints:
        for solution in solutions:
            self._descend(solution, run)
        return solutions

    def _descend(self, solution: Ints, run: Run[QuadraticAssignment, Any]) -> None:
        is_first_sweep = True
        while True:
            count = run.allowance(len(solution) ** 2)
            if count == 0:
                return
            scored, improved = _sweep(self.swaps, solution, is_first_sweep, count, self.rounding, run.stream)
            run.spend(scored)
            if not improved:
                return
            is_first_sweep = False


@kernel(allocates=False)
def _sweep(
    swaps: Swaps, solution: Ints, is_first_sweep: bool, count: int, rounding: float, stream: Stream
) -> tuple[int, bool]:
    """Try each pair of facilities once, from a random facility on, but no more than `count` pairs.

    Returns how many swaps it scored, and whether it improved the solution.
    """
    if is_first_sweep:
        swaps.load(solution)

    size = len(solution)
    first = below(stream, size)
    scored = 0
    improved = False
    for step in range(size):
        facility = (first + step) % size
        for other in range(min(facility, count - scored)):
            swap = (facility, other, 0)
            scored += 1
            if swaps.delta(swap) < -rounding:
                swaps.apply(swap)
                improved = True

    swaps.store(solution)
    return scored, improved
