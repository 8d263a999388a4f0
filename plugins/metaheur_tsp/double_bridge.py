"""The double-bridge kick of iterated local search on a tour."""

import numpy as np

from metaheur import Constructor, Incumbent, Ints, Run, below, param
from metaheur_tsp.problem import TravellingSalesman

_SEGMENTS = 3


class DoubleBridge(Constructor[Incumbent, TravellingSalesman]):
    """The double-bridge kick: three short, adjacent segments of the incumbent are put back in reverse order.

    Each segment keeps its own direction.
    """

    needs = ("tour_metric",)

    span: int = param(
        100,
        "The most cities that a kick's three segments cover together.",
        ge=4,
        le=10**6,
        tune=(10, 1000),
        log=True,
        varies=True,
    )

    def start(self, run: Run[TravellingSalesman, Incumbent]) -> None:
        run.memory = Incumbent(run.best)

    def build(self, run: Run[TravellingSalesman, Incumbent]) -> Ints:
        incumbent = run.memory.members.solutions[0]
        start = below(run.stream, len(incumbent))
        tour = np.concatenate([incumbent[start:], incumbent[:start]])

        span = min(self.span, len(tour) - 1)
        ends = [1 + below(run.stream, span) for _ in range(_SEGMENTS)]
        first_end, second_end, third_end = sorted(ends)
        first = tour[:first_end]
        second = tour[first_end:second_end]
        third = tour[second_end:third_end]
        rest = tour[third_end:]

        kicked = np.concatenate([third, second, first, rest])
        return kicked[np.newaxis]
