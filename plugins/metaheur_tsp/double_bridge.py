"""The kick of iterated local search on a tour."""

from typing import Any

import numpy as np

from metaheur import Incumbent, Ints, Part, Run, below, param


class DoubleBridge(Part):
    """Cuts three short, adjacent segments out of the incumbent, and puts them back in reverse order."""

    needs = ("tour_metric",)
    memory = Incumbent

    span: int = param(100, "The most cities that the three segments cover.", ge=4, le=10**6, tune=(10, 1000), log=True)

    def start(self, run: Run[Any, Any]) -> None:
        run.memory = Incumbent(run.best)

    def build(self, run: Run[Any, Any]) -> Ints:
        tour = run.memory.members.solutions[0]
        start = below(run.stream, len(tour))
        tour = np.concatenate([tour[start:], tour[:start]])
        a, b, c = sorted(1 + below(run.stream, min(self.span, len(tour) - 1)) for _ in range(3))
        return np.concatenate([tour[b:c], tour[a:b], tour[:a], tour[c:]])[None]
