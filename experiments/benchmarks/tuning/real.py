"""A real scenario: one of our algorithms on synthetic instances, with a budget that does not depend on the clock."""

from abc import abstractmethod
from statistics import fmean

from common import gap
from metaheur import Problem, Run
from metaheur.core.budget import Budget
from metaheur.core.loop import search
from metaheur.core.pipeline import Pipeline
from tuning.scenario import Scenario
from tuning.space import Point

TEST_INSTANCES = range(1_000_000, 1_000_030)
_FIRST_TEST_SEED = 2**31
_INFEASIBLE_FACTOR = 1.25


class RealScenario(Scenario):
    """It is judged by the mean % above a long run of `default`, on unseen instances with fresh seeds.

    Runs go straight to the loop, since reading a config and an instance would take as long as they do.
    """

    repeats = 10
    scales_differ = True
    budget: Budget
    test_seeds = 4

    def __init__(self) -> None:
        self._problems: dict[int, Problem] = {}
        self._references: dict[int, float] = {}

    @abstractmethod
    def problem(self, instance: int) -> Problem:
        """A problem that has loaded the instance."""

    @abstractmethod
    def reference(self, instance: int) -> float:
        """An objective near the instance's optimum."""

    @abstractmethod
    def pipeline(self, point: Point) -> Pipeline:
        """The algorithm's parts for one run."""

    def cost(self, point: Point, instance: int, seed: int) -> float:
        if instance not in self._problems:
            self._problems[instance] = self.problem(instance)
        run = Run(self._problems[instance], self.budget, seed)
        search(self.pipeline(point), run)
        violation, cost = run.best_key
        if violation:
            return _INFEASIBLE_FACTOR * cost
        return cost

    def judge(self, point: Point, repeat: int) -> float:
        first_seed = _FIRST_TEST_SEED + repeat * self.test_seeds
        gaps = []
        for instance in TEST_INSTANCES:
            if instance not in self._references:
                self._references[instance] = self.reference(instance)
            for seed in range(first_seed, first_seed + self.test_seeds):
                gaps.append(gap(self.cost(point, instance, seed), self._references[instance]))
        return fmean(gaps)
