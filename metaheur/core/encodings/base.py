"""The base of every encoding."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from metaheur.common.arrays import Floats, Solutions
from metaheur.common.errors import InputError, brief
from metaheur.core.encodings.moves import NO_MOVE, Moves
from metaheur.core.graph import Graph
from metaheur.jit.random_stream import new_stream

_TRIES_TO_MUTATE = 100


class Encoding:
    """The form of a problem's solutions, such as permutations or bits. A problem sets it as `self.encoding` in `load`.

    The general parts know solutions only through their encoding. So a new encoding needs just `random` and `check`.
    With `moves` it gets the searches by moves, with `cross` the genetic ones, and with `graph` the ants.

    Args:
        size: The length of a solution.
    """

    dtype: ClassVar[type[np.number[Any]]] = np.int32
    """The type of a solution's items."""
    key: ClassVar[str] = "values"
    """The key under which a result holds the solution."""
    noun: ClassVar[str] = "of its own encoding"
    """What the solutions are, to end the words "whose solutions are" in a message."""
    details = 0
    """The number of entries that follow a solution's items in its row, such as the paths of a plant's loops. Only the
    problem's own neighbourhood knows them. Other parts may return the items alone, and `as_rows` then adds the rest."""
    has_fixed_items: ClassVar[bool] = True
    """Whether an index always stands for the same item, so that a search can learn which items are worth moving."""

    def __init__(self, size: int) -> None:
        if not isinstance(size, int | np.integer) or size < 1:
            raise InputError(f"the length of a solution should be a whole number of at least 1, not {brief(size)}")
        self.size = int(size)
        """The length of a solution."""
        self.alternatives = max(1, self.size - 1)
        """About how many other values are worth trying for an item. Annealing needs more time the more there are."""
        self.visibility: Floats | None = None
        """How good each choice looks to the ants, where the user has said so."""

    def random(self, count: int, rng: np.random.Generator) -> Solutions:
        """Return solutions that are drawn uniformly from all that there are, one a row."""
        raise NotImplementedError(f"{type(self).__name__} must define random")

    def check(self, solution: Solutions) -> None:
        """Raise a ValueError unless this is a solution at all, feasible or not."""
        if solution.shape != (self.size,):
            raise ValueError(f"a solution has {self.size} items, not {solution.size}")

    def moves(self) -> Moves:
        """Return the small changes that can be made to a solution."""
        raise NotImplementedError(f"{type(self).__name__} has no moves")

    def mutate(self, solution: Solutions, rng: np.random.Generator) -> Solutions:
        """Return a copy of the solution with a small random change. By default that is one of its `moves`."""
        moves = self.moves()
        stream = new_stream(rng)
        mutant = solution.copy()
        for _ in range(_TRIES_TO_MUTATE):
            kind = int(rng.integers(len(moves.kinds())))
            item, other = rng.integers(self.size, size=2).tolist()
            move = moves.propose(kind, item, other, solution, stream)
            if move != NO_MOVE:
                moves.perform(kind, move, mutant)
                break
        return mutant

    def cross(self, first: Solutions, second: Solutions, rng: np.random.Generator) -> Solutions:
        """Return a child of two parents, and leave the parents unchanged."""
        raise NotImplementedError(f"{type(self).__name__} has no crossover")

    def graph(self, candidates: int | None) -> Graph:
        """Return the graph that ants walk, with `candidates` choices a node (None: as many as suits the size)."""
        raise NotImplementedError(f"{type(self).__name__} has no graph")

    def offers(self, method: str) -> bool:
        """Say whether this encoding defines one of the optional methods `moves`, `mutate`, `cross` and `graph`."""
        return getattr(type(self), method) is not getattr(Encoding, method)

    def as_rows(self, solutions: ArrayLike) -> Solutions:
        """Return a part's solutions as the contiguous array that kernels take. The part may have returned lists."""
        rows = np.ascontiguousarray(solutions, dtype=self.dtype)
        if rows.ndim != 2 or not len(rows):
            raise ValueError(f"a part must return one solution a row, at least one, not an array of shape {rows.shape}")
        if rows.shape[1] != self.size:
            raise ValueError(f"a part must return solutions of {self.size} items, not of {rows.shape[1]}")
        if rows is not solutions and rows.dtype.kind != "f" and not np.array_equal(rows, solutions):
            raise ValueError(f"a part must return solutions of whole numbers that fit in {rows.dtype}")
        return rows

    def parse(self, items: Any) -> Solutions:
        """Return a list of numbers, as a result holds it, as a solution. Raises InputError for anything else."""
        if isinstance(items, np.ndarray):
            items = items.tolist()
        is_whole = issubclass(self.dtype, np.integer)
        if not isinstance(items, list | tuple) or not all(map(self._fits, items)):
            numbers = "whole numbers" if is_whole else "finite numbers"
            raise InputError(f"a solution needs {self.key!r}, a list of {numbers}")
        return np.array(items, dtype=self.dtype)

    def _fits(self, item: Any) -> bool:
        """Whether a value is a number that a solution can hold as it is."""
        if not isinstance(item, int | float | np.number | np.bool_):
            return False
        size: Any = abs(item)
        if issubclass(self.dtype, np.integer):
            return size <= np.iinfo(self.dtype).max and item == int(item)
        return bool(size <= np.finfo(np.float64).max)

    def shorthand(self) -> dict[str, Any]:
        """Return the problem's attributes that say the same, for the parts that read those."""
        return {"size": self.size}


def coin_flips(count: int, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Fair coins, for uniform crossover."""
    return rng.random(count) < 0.5


def cross_uniformly(first: Solutions, second: Solutions, rng: np.random.Generator) -> Solutions:
    """Uniform crossover: each item takes the value that one of its parents gives it."""
    from_first = coin_flips(len(first), rng)
    return np.where(from_first, first, second)
