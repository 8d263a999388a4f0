"""What a tuner is given, and how its answer is judged."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from tuning.space import Point, Space

BUDGETS = (200, 500, 1000)
TRAINING_INSTANCES = 10

Cost = Callable[[Point, int, int], float]
"""Makes one run, given a point, an instance's number and a seed."""


class Scenario(ABC):
    """An algorithm to tune, with an endless supply of numbered instances."""

    space: Space
    start: Point
    repeats: int
    scales_differ: bool
    """Whether some instances cost far more than others."""

    @abstractmethod
    def cost(self, point: Point, instance: int, seed: int) -> float:
        """One run's cost, which is positive."""

    @abstractmethod
    def judge(self, point: Point, repeat: int) -> float:
        """How bad a chosen point is on instances that no tuner has seen."""


class Task(NamedTuple):
    """All that a tuner may know in one repeat. Its `cost` takes instances from 0 to `TRAINING_INSTANCES` - 1."""

    space: Space
    start: Point
    seed: int
    cost: Cost


def task_of(scenario: Scenario, repeat: int) -> Task:
    """Each repeat has training instances of its own, so that no result hangs on one draw of them."""

    def cost(point: Point, instance: int, seed: int) -> float:
        return scenario.cost(point, repeat * TRAINING_INSTANCES + instance, seed)

    return Task(scenario.space, scenario.start, repeat, cost)


def relative_to_start(task: Task) -> Task:
    """The task with each cost as a percentage of the start's, for tuners that average raw costs."""
    scales = [task.cost(task.start, instance, task.seed) for instance in range(TRAINING_INSTANCES)]

    def cost(point: Point, instance: int, seed: int) -> float:
        return 100 * task.cost(point, instance, seed) / scales[instance]

    return task._replace(cost=cost)
