"""The real scenarios whose results are published. The tuner is not developed on them."""

from typing import Any

from common import solve
from metaheur import Ints, Run
from metaheur.core.budget import Budget
from metaheur.core.pipeline import Pipeline
from metaheur.core.roles import Part
from metaheur_aco import AntCycle, Ants, AntSystem, ColonySystem, Elitist, MaxMin, RankBased
from metaheur_search import KMeansClusters
from metaheur_tagv import Neo, TandemLoops, generate_plant
from metaheur_tsp import NearestNeighbour, ThreeOpt
from metaheur_tsp.descent import optimise
from metaheur_tsp.metric import tour_lengths
from tuning.real import RealScenario
from tuning.space import Parameter, Point
from tuning.tours import TourScenario

# On 200 cities, these take about as long as so many moves of the local search.
_MOVES_PER_TOUR = 300
_MOVES_PER_ITERATION = 3000


class ChargedAnts(Ants):
    """Ants whose work is charged in moves, so that evaluations stand for time both with local search and without."""

    def build(self, run: Run[Any, Any]) -> Ints:
        tours = super().build(run)
        run.spend(_MOVES_PER_ITERATION + _MOVES_PER_TOUR * len(tours))
        return tours


class LocalSearch(ThreeOpt):
    """Our local search, with a switch for its saving of work. It stands for ACOTSP's switch for don't-look bits."""

    new_edges_only: bool

    def improve(self, solutions: Ints, run: Run[Any, Any]) -> Ints:
        if self.new_edges_only:
            super().improve(solutions, run)
        else:
            for order in solutions:
                optimise(self.search, order, run)
        if not run.allowance(1):  # then the loop scores only the first tour, which would wrong large colonies
            solutions[0] = solutions[tour_lengths(self.search.metric, solutions).argmin()]
        return solutions


class AntSpace(TourScenario):
    """The space and the start of irace's example for ACOTSP, without 2.5-opt, which we lack."""

    space = (
        Parameter("variant", choices=("as", "mmas", "eas", "ras", "acs")),
        Parameter("local_search", choices=("off", "two_opt", "three_opt")),
        Parameter("alpha", 0, 5),
        Parameter("beta", 0, 10),
        Parameter("evaporation_rate", 0.01, 1),
        Parameter("ants", 5, 100, integer=True),
        Parameter("q0", 0, 1, parent="variant", when=("acs",)),
        Parameter("ranks", 1, 100, integer=True, parent="variant", when=("ras",)),
        Parameter("elitists", 1, 750, integer=True, parent="variant", when=("eas",)),
        Parameter("neighbours", 5, 50, integer=True, parent="local_search", when=("two_opt", "three_opt")),
        Parameter("look_at", choices=("all", "new"), parent="local_search", when=("two_opt", "three_opt")),
    )
    start = {"variant": "as", "local_search": "off", "alpha": 1.0, "beta": 1.0, "evaporation_rate": 0.95, "ants": 10}
    cities = 200
    budget = Budget(evaluations=100_000)

    def pipeline(self, point: Point) -> Pipeline:
        colony = {"alpha": point["alpha"], "beta": point["beta"], "ants": point["ants"]}
        if point["variant"] == "acs":
            colony |= {"q0": point["q0"], "xi": 0.1}
        improve = None
        if point["local_search"] != "off":
            improve = LocalSearch(
                edges=3 if point["local_search"] == "three_opt" else 2,
                neighbours=point["neighbours"],
                new_edges_only=point["look_at"] == "new",
            )
        return Pipeline(NearestNeighbour(), ChargedAnts(**colony), improve=improve, update=self._update(point))

    def _update(self, point: Point) -> Part:
        rho = 1 - point["evaporation_rate"]
        if point["variant"] == "eas":
            return Elitist(rho=rho, elitists=point["elitists"])
        if point["variant"] == "ras":
            return RankBased(rho=rho, ranks=point["ranks"])
        update = {"as": AntSystem, "mmas": MaxMin, "acs": ColonySystem}[point["variant"]]
        return update(rho=rho)


class PaperAnts(RealScenario):
    """The paper's α, β and ρ of `paper-aco`, on plants whose zones must not overlap."""

    space = (Parameter("alpha", 0, 5), Parameter("beta", 0, 5), Parameter("rho", 0.3, 0.999))
    start = {"alpha": 1.0, "beta": 1.0, "rho": 0.5}
    budget = Budget(iterations=6)
    test_seeds = 6

    def problem(self, instance: int) -> TandemLoops:
        problem = TandemLoops()
        problem.load(self._plant(instance))
        return problem

    def reference(self, instance: int) -> float:
        return solve(self._plant(instance), "tagv", iterations=30).objective

    def pipeline(self, point: Point) -> Pipeline:
        ants = Ants(alpha=point["alpha"], beta=point["beta"])
        update = AntCycle(rho=point["rho"], q=100, ignore_constraints=True)
        return Pipeline(KMeansClusters(), ants, repair=Neo(), update=update)

    def _plant(self, instance: int) -> dict[str, Any]:
        return generate_plant(20, loops=3, seed=instance)


PUBLISH_REAL = {"ant-space": AntSpace(), "paper": PaperAnts()}
