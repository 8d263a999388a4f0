"""The problem role. Its parameters are the problem's settings; `load` gives it an instance."""

from __future__ import annotations

from collections.abc import Mapping
from inspect import getattr_static
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from pydantic import ConfigDict

from metaheur.common.arrays import Floats, Solutions
from metaheur.common.errors import InputError
from metaheur.core.counting import COUNTED_METHODS, CountedMethod, EvaluationCounter, counted
from metaheur.core.encodings.base import Encoding
from metaheur.core.encodings.shorthand import encoding_of
from metaheur.core.graph import Graph
from metaheur.core.inspection import Inspection
from metaheur.core.late_methods import InstanceOnly
from metaheur.core.neighbourhood import Neighbourhood
from metaheur.core.plugin import Plugin
from metaheur.core.standard.neighbourhood import StandardNeighbourhood
from metaheur.core.standard.scorer import is_general, scorer_of
from metaheur.io.documents import read_document
from metaheur.io.input_file import InputFile
from metaheur.jit.kernels import COMPILED_FUNCTION

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METHOD_OF_ENCODING = {"graph": "graph", "neighbourhood": "moves", "crossover": "cross"}
"""What a part may need of a problem, and the method of the encoding that supplies it."""


class LoadedFrom(NamedTuple):
    """The instance of a loaded problem, as it was given."""

    file: InputFile | None
    """The instance's file, or None for data from Python."""
    data: Any
    """What `load` was given."""


class Problem(Plugin):
    """An optimisation problem, whose solutions have the form that its `encoding` gives.

    A subclass needs only `load` and `cost`, and the general presets can then solve it. Each other method has a
    general form, which a subclass may improve on. Its annotated attributes are its settings, declared with `param`.

    Example:
        >>> class Schedule(metaheur.Problem):
        ...     def load(self, hours):
        ...         self.hours = hours
        ...         self.encoding = metaheur.Permutations(len(hours))
        ...
        ...     def cost(self, order):
        ...         return sum(self.hours[job] * (self.size - turn) for turn, job in enumerate(order))
        >>> metaheur.solve([3, 1, 2], Schedule, evaluations=200, track=False).solution
        {'permutation': [1, 2, 0]}
    """

    if TYPE_CHECKING:
        encoding: Any
        """The form of the solutions, an `Encoding`. `load` sets it, or its shorthand."""
        size: int
        """The length of a solution. Set alone, it is shorthand for the encoding `Permutations`."""
        groups: int | None
        """The number of labels. Set with `size`, it is shorthand for the encoding `Groupings`."""
        maximize: bool
        """Whether a higher objective is better. By default, a lower one is."""
        cyclic: bool
        """Whether a permutation is a closed tour. Set with `size`, it is shorthand for the encoding `Tours`."""
        interchangeable_labels: bool
        """Whether the labels of a grouping are only names, so that renaming them changes no score."""
        evaluation_counter: EvaluationCounter | None
        """The counter of the run that is searching this problem. The run sets it."""
        loaded_from: LoadedFrom
        """The instance's `file`, if it has one, and the `data` that `load` got. The toolkit sets it after `load`."""
    else:  # as class variables, they are not taken for parameters
        groups: ClassVar = None
        maximize: ClassVar = False
        cyclic: ClassVar = False
        interchangeable_labels: ClassVar = False
        evaluation_counter: ClassVar = None

        def __setattr__(self, name: str, value: Any) -> None:
            object.__setattr__(self, name, value)
            if name == "encoding" and isinstance(value, Encoding):
                vars(self).update(value.shorthand())

        def __getattr__(self, name: str) -> Any:
            if name == "encoding":
                return encoding_of(self)
            return super().__getattr__(name)

    # A method that Numba compiles is no setting. The scorer says what to write instead.
    model_config = ConfigDict(ignored_types=(type, COMPILED_FUNCTION))

    default_parts: ClassVar[Mapping[str, str]] = {}
    """The part for a role that an algorithm does not mention, such as the problem's repair."""

    inspection_covers_log: ClassVar[bool] = False
    """Whether the problem's own `inspect` tells all that `read` logs, so that inspecting does not print it twice."""

    @classmethod
    def __pydantic_init_subclass__(cls, **keywords: Any) -> None:
        super().__pydantic_init_subclass__(**keywords)
        for name in COUNTED_METHODS:
            definition = getattr_static(cls, name)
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

    def inspect(self, data: Any) -> Inspection:
        """What `metaheur inspect` shows of the data, from `read` or from Python. It is called without `load`.

        This general form loads the data, and tells the encoding, the size and the direction.
        """
        self.load(data)
        check_loaded(self)
        encoding = encoding_of(self)
        direction = "maximize" if self.maximize else "minimize"
        facts = {"encoding": type(encoding).__name__, "size": encoding.size, "direction": direction}
        if self.groups is not None:
            facts["groups"] = self.groups
        summary = "\n".join(f"{key.capitalize()}: {value}" for key, value in facts.items())
        return Inspection(summary, facts)

    def settings_from_solution(self, data: Any, solution: Any, is_scoring: bool) -> dict[str, Any]:
        """The settings that follow from the solution of `score` or `solve --start`. It is called before `load`.

        They become part of the run's config, so leave out any that the user has set. `read` is not called again.

        Args:
            data: The instance, from `read` or from Python.
            solution: An `InputFile`, or else a mapping or a list as the user gave it. A result comes as its `solution`.
            is_scoring: Whether the solution is only scored, and is not the start of a search.
        """
        return {}

    def cost(self, solution: Solutions) -> float:
        """The objective of one solution, or infinity for one that is forbidden."""
        raise NotImplementedError(f"{type(self).__name__} must define cost or score")

    def score(self, solutions: Solutions) -> tuple[Floats, Floats]:
        """The objective and the violation (0 where feasible) of each row. Override it to score a batch at once."""
        return counted(self, "score", scorer_of(self).score)(solutions)

    def violations(self, solution: Solutions) -> Any:
        """How far each constraint is broken, by name or as a sequence. One that holds has an amount of 0 or below."""
        return {}

    def metrics(self, solution: Solutions) -> dict[str, Any]:
        """Further figures for the result and for MLflow."""
        return {}

    def describe(self, solution: Solutions) -> dict[str, Any]:
        """The solution in the user's terms, for JSON."""
        return {encoding_of(self).key: solution.tolist()}

    def parse(self, description: Mapping[str, Any]) -> Solutions:
        """The solution that a description stands for: the inverse of `describe`."""
        encoding = encoding_of(self)
        return encoding.parse(description.get(encoding.key))

    def read_solution(self, file: InputFile) -> Solutions:
        """A solution from a file: by default, what `describe` or `solve --json` wrote."""
        document = read_document(file)
        if not isinstance(document, dict):
            raise file.error("holds no solution: it should be a mapping, as `solve --json` prints")
        description = document.get("solution", document)
        if not isinstance(description, dict):
            description = {}
        return self.parse(description)

    def summary(self, solution: Solutions) -> str:
        """What `solve` prints about the solution, as plain text."""
        facts = self.describe(solution) | self.metrics(solution)
        return "\n".join(f"{key}: {value}" for key, value in facts.items())

    def export(self, solution: Solutions) -> dict[str, str]:
        """Files in the field's own formats, as text by file name, to be saved with a tracked solve."""
        return {}

    def draw(self, solution: Solutions, figure: Figure) -> None:
        """Draw the solution on an empty figure. A figure that stays empty is not saved."""

    def graph(self, candidates: int | None) -> Graph:
        """The graph that ants walk, with `candidates` choices a node (None: as many as suits the problem)."""
        return encoding_of(self).graph(candidates)

    def neighbourhood(self) -> Neighbourhood:
        """A new neighbourhood, for searches by small moves. This general one makes the encoding's moves."""
        return StandardNeighbourhood(self)

    def random_solutions(self, count: int, rng: np.random.Generator) -> Solutions:
        """Solutions drawn uniformly from all that there are, one a row."""
        return encoding_of(self).random(count, rng)

    def check(self, solution: Solutions) -> None:
        """Raise a ValueError unless this is a solution at all, feasible or not."""
        encoding_of(self).check(solution)


if not TYPE_CHECKING:  # a subclass may have a setting of this name
    Problem.inspect = InstanceOnly(Problem.inspect)


def check_loaded(problem: Problem) -> None:
    """Refuse a problem whose `load` has not said what form its solutions have."""
    if not hasattr(problem, "size"):
        name = type(problem).__name__
        raise InputError(f"{name}.load should set `self.encoding`, such as to metaheur.Permutations(10)")


def lacks(problem: Any, need: str) -> bool:
    """Whether a problem lacks an attribute that a part needs, or has it only in a form that its encoding lacks."""
    if isinstance(problem, Problem) and need in _METHOD_OF_ENCODING:
        method = getattr(problem, need, None)
        has_its_own = method is not None and not is_general(method)
        return not has_its_own and not encoding_of(problem).offers(_METHOD_OF_ENCODING[need])
    return not hasattr(problem, need)
