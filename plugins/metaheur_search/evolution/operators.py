"""The three kinds of genetic operator, as classes to inherit from."""

from abc import abstractmethod
from typing import Any

from numpy.typing import ArrayLike

from metaheur import Batch, Operator, Problem, Run, Solutions

AnyRun = Run[Problem, Any]


class CrossoverOperator(Operator):
    """An operator of the kind `crossover`, which makes a child of two parents."""

    operator_kind = "crossover"

    @abstractmethod
    def cross(self, first: Solutions, second: Solutions, run: Run[Problem, Any]) -> ArrayLike:
        """Return one child, as an array or a list, and leave the parents unchanged."""


class MutationOperator(Operator):
    """An operator of the kind `mutation`, which makes a random change to a solution."""

    operator_kind = "mutation"

    @abstractmethod
    def mutate(self, solution: Solutions, run: Run[Problem, Any]) -> ArrayLike:
        """Return the changed solution, as an array or a list. It is given a copy, which it may edit and return."""


class SelectionOperator(Operator):
    """An operator of the kind `selection`, which chooses the parents among the members of a population."""

    operator_kind = "selection"

    @abstractmethod
    def select(self, members: Batch, count: int, run: Run[Problem, Any]) -> ArrayLike:
        """Return `count` row numbers, and leave the members unchanged. A row may come often. Neighbours mate."""


class BatchCrossover(CrossoverOperator):
    """A bundled crossover, which crosses many pairs at once for speed."""

    @abstractmethod
    def cross_rows(self, first: Solutions, second: Solutions, run: AnyRun) -> Solutions:
        """Return a child for each pair of rows, and leave the parents unchanged."""

    def cross(self, first: Solutions, second: Solutions, run: AnyRun) -> Solutions:
        return self.cross_rows(first[None], second[None], run)[0]


class BatchMutation(MutationOperator):
    """A bundled mutation, which changes many solutions at once for speed."""

    @abstractmethod
    def mutate_rows(self, solutions: Solutions, run: AnyRun) -> Solutions:
        """Return a mutant of each row, and leave the rows unchanged."""

    def mutate(self, solution: Solutions, run: AnyRun) -> Solutions:
        return self.mutate_rows(solution[None], run)[0]
