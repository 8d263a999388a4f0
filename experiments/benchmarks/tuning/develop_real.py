"""The real scenario on which our tuner is developed."""

from metaheur.core.budget import Budget
from metaheur.core.pipeline import Pipeline
from metaheur_aco import Ants, MaxMin
from metaheur_tsp import NearestNeighbour
from tuning.space import Parameter, Point
from tuning.tours import TourScenario


class MaxMinAnts(TourScenario):
    """Four parameters of `mmas`, without local search."""

    space = (
        Parameter("alpha", 0, 5),
        Parameter("beta", 0, 10),
        Parameter("rho", 0.1, 0.99),
        Parameter("ants", 5, 100, integer=True),
    )
    start = {"alpha": 1.0, "beta": 2.0, "rho": 0.98, "ants": 25}
    cities = 60
    budget = Budget(evaluations=500)

    def pipeline(self, point: Point) -> Pipeline:
        ants = Ants(alpha=point["alpha"], beta=point["beta"], ants=point["ants"])
        return Pipeline(NearestNeighbour(), ants, update=MaxMin(rho=point["rho"]))


DEVELOP_REAL = {"mmas": MaxMinAnts()}
