"""Problems that are just a user's cost function. The function is the instance."""

from collections.abc import Callable
from typing import Any, Literal

from metaheur import InputError, InputFile, Ints, Problem, load_from_script, param

MAX_ITEMS = 5_000


class _CostFunction(Problem):
    items: int = param(..., "The length of a solution.", ge=2, le=MAX_ITEMS)
    goal: Literal["minimize", "maximize"] = param("minimize", "Which way is better.")

    def read(self, file: InputFile) -> Any:
        if file.path.suffix != ".py":
            raise file.error("should be a Python file that defines cost(solution)")
        return load_from_script(file, "cost")

    def load(self, data: Callable[[Ints], float]) -> None:
        if not callable(data):
            raise InputError("the instance of this problem is a function from a solution to its cost")
        self.function, self.size, self.maximize = data, self.items, self.goal == "maximize"

    def cost(self, solution: Ints) -> float:
        return self.function(solution)


def _example_cost(solution: Ints) -> float:
    return float(abs(solution[1:] - 2 * solution[:-1]).sum() - 20)


class Permutation(_CostFunction):
    """Your own cost function over the orders of 0 to items - 1."""

    tour: bool = param(False, "Whether neighbours in a closed order matter, rather than positions.")

    @classmethod
    def examples(cls) -> list[tuple[dict[str, Any], Any]]:
        return [({"items": 7}, _example_cost), ({"items": 7, "tour": True, "goal": "maximize"}, _example_cost)]

    def load(self, data: Callable[[Ints], float]) -> None:
        super().load(data)
        self.cyclic = self.tour


class Grouping(_CostFunction):
    """Your own cost function over the ways to give each item a label from 0 to labels - 1."""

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
