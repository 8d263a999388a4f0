"""Problems that are just a user's cost function. The function is the instance."""

from collections.abc import Callable
from typing import Any, Literal

from metaheur import InputError, InputFile, Ints, Problem, Reals, load_from_script, param

MAX_ITEMS = 5_000


class _CostFunction(Problem):
    """A problem whose instance is a function from a solution to its cost, or a Python file that defines one."""

    items: int = param(..., "Number of items, which is the length of a solution.", ge=2, le=MAX_ITEMS)
    goal: Literal["minimize", "maximize"] = param("minimize", "Whether to minimize or to maximize the cost function.")

    def read(self, file: InputFile) -> Any:
        if file.path.suffix != ".py":
            raise file.error("should be a Python file that defines cost(solution)")
        return load_from_script(file, "cost")

    def load(self, data: Callable[[Ints], float]) -> None:
        if not callable(data):
            raise InputError("the instance of this problem is a function from a solution to its cost")
        self.function = data
        self.size = self.items
        self.maximize = self.goal == "maximize"

    def cost(self, solution: Ints) -> float:
        return self.function(solution)


def _example_cost(solution: Ints) -> float:
    """An arbitrary cost for `metaheur check`, which can be of either sign."""
    gaps = abs(solution[1:] - 2 * solution[:-1])
    return float(gaps.sum() - 20)


class Permutation(_CostFunction):
    """The problem of ordering the items 0 to items - 1, under your own cost function."""

    tour: bool = param(False, "Whether the order is a closed tour, in which neighbours matter and positions do not.")

    @classmethod
    def examples(cls) -> list[tuple[dict[str, Any], Any]]:
        return [
            ({"items": 7}, _example_cost),
            ({"items": 7, "tour": True, "goal": "maximize"}, _example_cost),
        ]

    def load(self, data: Callable[[Ints], float]) -> None:
        super().load(data)
        self.cyclic = self.tour


class Grouping(_CostFunction):
    """The problem of giving each item a label from 0 to labels - 1, under your own cost function."""

    labels: int = param(..., "The number of groups. A group may stay empty.", ge=2, le=MAX_ITEMS)
    interchangeable: bool = param(
        False, "Whether labels are only names, as in clustering, so that crossover may rename them."
    )

    @classmethod
    def examples(cls) -> list[tuple[dict[str, Any], Any]]:
        return [({"items": 7, "labels": 3}, _example_cost)]

    def load(self, data: Callable[[Ints], float]) -> None:
        super().load(data)
        self.groups = self.labels
        self.interchangeable_labels = self.interchangeable


class RealVector(_CostFunction):
    """The problem of giving each item a real number between bounds, under your own cost function."""

    items: int = param(..., "Number of items, which is the length of a solution.", ge=1, le=MAX_ITEMS)
    low: float | list[float] = param(..., "The least value, as one number for all items or a list with one for each.")
    high: float | list[float] = param(..., "The greatest value, as one number or a list. It is included.")

    @classmethod
    def examples(cls) -> list[tuple[dict[str, Any], Any]]:
        return [({"items": 3, "low": -2, "high": [1, 2, 30]}, _example_cost)]

    def load(self, data: Callable[[Ints], float]) -> None:
        super().load(data)
        self.encoding = Reals(self.items, self.low, self.high)
