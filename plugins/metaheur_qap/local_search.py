"""Local searches over all swaps."""

from typing import Any

import numpy as np

from metaheur import Ints, Part, Run, Stream, below, kernel
from metaheur_qap.swaps import Swaps, new_swaps


class SwapDescent(Part):
    """Makes every improving swap that it meets, until none is left."""

    needs = ("assignment_matrices",)

    def start(self, run: Run[Any, Any]) -> None:
        self.swaps = new_swaps(matrices := run.problem.assignment_matrices())
        self.rounding = 1e-13 * np.abs(matrices.a).sum() * np.abs(matrices.b).max()  # a smaller gain may be none

    def improve(self, solutions: Ints, run: Run[Any, Any]) -> Ints:
        for solution in solutions:
            fresh = improved = True
            while improved and (count := run.allowance(len(solution) ** 2)):
                scored, improved = _sweep(self.swaps, solution, fresh, count, self.rounding, run.stream)
                run.spend(scored)
                fresh = False
        return solutions


@kernel(allocates=False)
def _sweep(swaps: Swaps, solution: Ints, fresh: bool, count: int, rounding: float, stream: Stream) -> tuple[int, bool]:
    """Try each pair once, or the first `count`, from a random facility on."""
    if fresh:
        swaps.load(solution)
    size, first, scored, improved = len(solution), below(stream, len(solution)), 0, False
    for step in range(size):
        r = (first + step) % size
        for s in range(min(r, count - scored)):
            scored += 1
            if swaps.delta((r, s, 0)) < -rounding:
                swaps.apply((r, s, 0))
                improved = True
    swaps.store(solution)
    return scored, improved
