"""The problem role. Its parameters are the problem's settings; `load` gives it an instance."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from metaheur.common.arrays import Floats, Ints
from metaheur.common.errors import InputError
from metaheur.core.counting import COUNTED_METHODS, CountedMethod, EvaluationCounter
from metaheur.core.graph import Graph, blind_graph
from metaheur.core.neighbourhood import Neighbourhood
from metaheur.core.plugin import Plugin
from metaheur.core.rescoring import RescoringNeighbourhood
from metaheur.core.scores import broken_constraints
from metaheur.io.documents import read_document
from metaheur.io.input_file import InputFile

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Problem(Plugin):
    """An optimisation problem, whose solutions are permutations or groupings of `size` items.

    A subclass needs only `load` and `cost`, and every general preset can then solve it. Each other method has a
    general form, which a subclass may improve on. Its annotated attributes are its settings, declared with `param`.

    Example:
        >>> class Schedule(metaheur.Problem):
        ...     def load(self, hours):
        ...         self.hours = hours
        ...         self.size = len(hours)
        ...
        ...     def cost(self, order):
        ...         return sum(self.hours[job] * (self.size - turn) for turn, job in enumerate(order))
        >>> metaheur.solve([3, 1, 2], Schedule, evaluations=200, track=False).solution
        {'permutation': [1, 2, 0]}
    """

    if TYPE_CHECKING:
        size: int
        """The length of a solution. `load` sets it."""
        groups: int | None
        """Where set, a solution gives each item a label below it. Otherwise a solution is a permutation."""
        maximize: bool
        """Whether a higher objective is better. By default, a lower one is."""
        cyclic: bool
        """Whether a permutation is a closed tour, in which neighbours matter and positions do not."""
        interchangeable_labels: bool
        """Whether the labels of a grouping are only names, so that renaming them changes no score."""
        evaluation_counter: EvaluationCounter | None
        """The counter of the run that is searching this problem. The run sets it."""
    else:  # as class variables, they are not taken for parameters
        groups: ClassVar = None
        maximize: ClassVar = False
        cyclic: ClassVar = False
        interchangeable_labels: ClassVar = False
        evaluation_counter: ClassVar = None

    default_parts: ClassVar[Mapping[str, str]] = {}
    """The part for a role that an algorithm does not mention, such as the problem's repair."""

    @classmethod
    def __pydantic_init_subclass__(cls, **keywords: Any) -> None:
        super().__pydantic_init_subclass__(**keywords)
        for name in COUNTED_METHODS:
            definition = inspect.getattr_static(cls, name)
            if not isinstance(definition, CountedMethod):
                setattr(cls, name, CountedMethod(name, definition))

    @classmethod
    def examples(cls) -> list[tuple[dict[str, Any], Any]]:
        """Tiny instances for `metaheur check`, each as settings and data for `load`."""
        return []

    def read(self, file: InputFile) -> Any:
        """Parse an instance file into what `load` takes. The result is shared between runs."""
        return read_document(file)

    def load(self, data: Any) -> None:
        """Take an instance, from `read` or from Python, and leave `data` unchanged. Refuse it with an InputError."""
        raise NotImplementedError(f"{type(self).__name__} must define load")

    def cost(self, solution: Ints) -> float:
        """The objective of one solution, or infinity for one that is forbidden."""
        raise NotImplementedError(f"{type(self).__name__} must define cost or score")

    def score(self, solutions: Ints) -> tuple[Floats, Floats]:
        """The objective and the violation (0 where feasible) of each row. Override it to score a batch at once."""
        objective = [float(self.cost(solution.copy())) for solution in solutions]
        violation = [_total_violation(self, solution) for solution in solutions]
        return np.array(objective, dtype=np.float64), np.array(violation, dtype=np.float64)

    def violations(self, solution: Ints) -> dict[str, float]:
        """How far each constraint is broken. One that holds is left out, or has an amount of 0 or below."""
        return {}

    def metrics(self, solution: Ints) -> dict[str, Any]:
        """Further figures for the result and for MLflow."""
        return {}

    def describe(self, solution: Ints) -> dict[str, Any]:
        """The solution in the user's terms, for JSON."""
        return {_solution_key(self): solution.tolist()}

    def parse(self, description: Mapping[str, Any]) -> Ints:
        """The solution that a description stands for: the inverse of `describe`."""
        key = _solution_key(self)
        items = description.get(key)
        if not isinstance(items, list) or not all(map(_is_int32, items)):
            raise InputError(f"a solution needs {key!r}, a list of whole numbers")
        return np.array(items, dtype=np.int32)

    def read_solution(self, file: InputFile) -> Ints:
        """A solution from a file: by default, what `describe` or `solve --json` wrote."""
        document = read_document(file)
        if not isinstance(document, dict):
            raise file.error("holds no solution: it should be a mapping, as `solve --json` prints")
        description = document.get("solution", document)
        if not isinstance(description, dict):
            description = {}
        return self.parse(description)

    def summary(self, solution: Ints) -> str:
        """What `solve` prints about the solution, as plain text."""
        facts = self.describe(solution) | self.metrics(solution)
        return "\n".join(f"{key}: {value}" for key, value in facts.items())

    def export(self, solution: Ints) -> dict[str, str]:
        """Files in the field's own formats, as text by file name, to be saved with a tracked solve."""
        return {}

    def draw(self, solution: Ints, figure: Figure) -> None:
        """Draw the solution on an empty figure. A figure that stays empty is not saved."""

    def graph(self, candidates: int | None) -> Graph:
        """The graph that ants walk, with `candidates` choices a node (None: as many as suits the problem)."""
        if self.groups:
            return blind_graph("labels", self.size, self.groups)
        if self.cyclic:
            return blind_graph("tour", self.size, self.size)
        return blind_graph("matching", self.size, self.size)

    def neighbourhood(self) -> Neighbourhood:
        """A new neighbourhood, for searches by small moves. This general one scores each move from scratch."""
        return RescoringNeighbourhood(self)

    def random_solutions(self, count: int, rng: np.random.Generator) -> Ints:
        """Solutions drawn uniformly from all that there are, one a row."""
        if self.groups:
            return rng.integers(self.groups, size=(count, self.size), dtype=np.int32)
        items = np.arange(self.size, dtype=np.int32)
        return rng.permuted(np.tile(items, (count, 1)), axis=1)

    def check(self, solution: Ints) -> None:
        """Raise a ValueError unless this is a solution at all, feasible or not."""
        if solution.shape != (self.size,):
            raise ValueError(f"a solution has {self.size} items, not {solution.size}")
        if self.groups:
            if solution.min() < 0 or solution.max() >= self.groups:
                raise ValueError(f"a solution's labels run from 0 to {self.groups - 1}")
        elif not np.array_equal(np.sort(solution), np.arange(self.size)):
            raise ValueError("a solution must hold each item exactly once")


def _total_violation(problem: Problem, solution: Ints) -> float:
    broken = broken_constraints(problem.violations(solution.copy()))
    return sum(broken.values())


def _solution_key(problem: Problem) -> str:
    if problem.groups:
        return "labels"
    return "permutation"


def _is_int32(item: object) -> bool:
    return type(item) is int and abs(item) < 2**31
