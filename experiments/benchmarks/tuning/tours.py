"""Real scenarios whose instances are cities at random in a square."""

import numpy as np

from common import solve
from metaheur import Floats
from metaheur_tsp import TravellingSalesman
from tuning.real import RealScenario


class TourScenario(RealScenario):
    cities: int

    def problem(self, instance: int) -> TravellingSalesman:
        problem = TravellingSalesman()
        problem.load(self._points(instance))
        return problem

    def reference(self, instance: int) -> float:
        return solve(self._points(instance), "tsp", iterations=30).objective

    def _points(self, instance: int) -> Floats:
        return np.random.default_rng(instance).uniform(0, 10_000, size=(self.cities, 2))
