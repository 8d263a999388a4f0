"""The bases of the problems that are just a user's cost function. The function is the instance."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from metaheur import (
    Encoding,
    Floats,
    InputError,
    InputFile,
    Neighbourhood,
    Problem,
    Solutions,
    StandardNeighbourhood,
    load_from_script,
    param,
)

MAX_VALUES = 100_000

log = logging.getLogger("metaheur")

_IN_A_CONFIG = " In a config, the name that it has in the instance's file."
ITEMS = "Number of items, which is the length of a solution."


@dataclass(frozen=True)
class _Script:
    """An instance file's cost function. Settings may name the file's other definitions."""

    cost: Callable[..., Any]
    file: InputFile

    def __call__(self, solution: Solutions) -> Any:
        return self.cost(solution)


class CostFunction(Problem):
    """A problem whose instance is a function from a solution to its cost, or a Python file that defines one."""

    items: int = param(..., ITEMS, ge=1, le=MAX_VALUES)
    goal: Literal["minimize", "maximize"] = param("minimize", "Whether to minimize or to maximize the cost function.")
    constraints: Any = param(
        None, "A function from a solution to its constraints' amounts, each above 0 where it is broken." + _IN_A_CONFIG
    )
    batch: bool = param(
        False, "Whether the cost and the constraints take many solutions at once, one a row, and answer for each."
    )
    moves: list[str] | None = param(
        None, "The names of the moves that searches make. By default those that have a delta, or else all."
    )

    def make_encoding(self) -> Encoding:
        """Return the encoding that the settings describe."""
        raise NotImplementedError

    def read(self, file: InputFile) -> Any:
        if file.path.suffix != ".py":
            raise file.error("should be a Python file that defines cost(solution)")
        cost = load_from_script(file, "cost")
        if not callable(cost):
            raise file.error("its `cost` should be a function from a solution to a number")
        if self.constraints is None:
            with suppress(InputError):
                load_from_script(file, "constraints")
                log.warning("%s: its `constraints` count only with problem.constraints=constraints.", file.path)
        return _Script(cost, file)

    def load(self, data: Callable[[Solutions], float]) -> None:
        if not callable(data):
            raise InputError("the instance of this problem is a function from a solution to its cost")
        self._file = data.file if isinstance(data, _Script) else None
        self.function = data.cost if isinstance(data, _Script) else data
        self.maximize = self.goal == "maximize"
        self.encoding = self.make_encoding()

        self._constraints = self._setting("constraints", self.constraints)
        if self._constraints is not None and not callable(self._constraints):
            raise InputError("problem.constraints: should be one function, which returns an amount for each constraint")
        if self.batch:
            self._use("score", self._score_batch)
            self._use("violations", self._constraints and self._violations_of_one)
        else:
            self._use("cost", self.function)
            self._use("violations", self._constraints)

    def _use(self, method: str, function: Callable[..., Any] | None) -> None:
        """Put a function in the place of a method, where searches can see if it is compiled. A subclass's own stays."""
        is_inherited = getattr(type(self), method) is getattr(CostFunction, method)
        if function is not None and is_inherited:
            setattr(self, method, function)
        elif function is not None and method == "violations":
            raise InputError(f"problem.constraints: {type(self).__name__} has `violations` of its own")

    def _setting(self, key: str, value: Any) -> Any:
        """A setting's value, which is looked up in the instance's file if it is a name."""
        if not isinstance(value, str):
            return value
        if self._file is None:
            raise InputError(f"problem.{key}: the name {value!r} needs an instance that is a .py file")
        return load_from_script(self._file, value)

    def cost(self, solution: Solutions) -> float:
        if self.batch:
            return self._objectives(np.asarray(solution)[None]).item()
        return self.function(solution)

    def _score_batch(self, solutions: Solutions) -> tuple[Floats, Floats]:
        objectives = self._objectives(solutions)
        if self._constraints is None:
            return objectives, np.zeros(len(solutions))
        return objectives, self._amounts(solutions)

    def _violations_of_one(self, solution: Solutions) -> Floats:
        return self._amounts(solution[None])[0]

    def _objectives(self, solutions: Solutions) -> Floats:
        objectives = np.asarray(self.function(solutions.copy()), dtype=np.float64)
        if objectives.shape not in ((len(solutions),), (len(solutions), 1)):
            raise ValueError(
                f"with problem.batch, the cost should return a number for each of its {len(solutions)} rows, "
                f"not an array of the shape {objectives.shape}"
            )
        return objectives.ravel()

    def _amounts(self, solutions: Solutions) -> Floats:
        """The constraints' amounts, with a row for each solution."""
        returned = self._constraints(solutions.copy())
        is_array = isinstance(returned, np.ndarray) and returned.dtype.kind in "iuf"
        if not is_array or returned.ndim not in (1, 2) or len(returned) != len(solutions):
            raise ValueError(
                "with problem.batch, the constraints should return one array of amounts, "
                f"with a row for each of its {len(solutions)} solutions"
            )
        return returned.astype(np.float64).reshape(len(solutions), -1)

    def neighbourhood(self) -> Neighbourhood:
        return StandardNeighbourhood(self, moves=self.moves)


class DiscreteCostFunction(CostFunction):
    """A cost function of whole numbers, which may come with deltas for its moves and visibility for the ants."""

    deltas: dict[str, Callable[..., Any] | str] = param(
        {}, "For the name of a move, a function that returns what the move adds to the cost." + _IN_A_CONFIG
    )
    visibility: Any = param(None, "A matrix that says how good each choice looks to the ants." + _IN_A_CONFIG)

    def load(self, data: Callable[[Solutions], float]) -> None:
        super().load(data)
        self._deltas = {name: self._setting(f"deltas.{name}", delta) for name, delta in self.deltas.items()}
        if self._deltas or self.moves:
            self.neighbourhood()  # so that a wrong name is refused before any run

    def _visibility(self) -> Any:
        return self._setting("visibility", self.visibility)

    def neighbourhood(self) -> Neighbourhood:
        return StandardNeighbourhood(self, self._deltas, self.moves)
