"""The two kinds of operator of a large neighbourhood search.

Both speak of items. In a permutation or a tour, the items are the numbers that it holds, such as jobs or cities. In
any other solution, they are its indexes.
"""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from metaheur import Groupings, InputError, Integers, Ints, Operator, Permutations, Problem, Reals, Run, Solutions
from metaheur_search.lns.checking import checked_solution
from metaheur_search.lns.trials import best_trial

BUNDLED_ENCODINGS = (Permutations, Groupings, Integers, Reals)
"""The encodings whose items the general operators understand. Tours are permutations, and bits are groupings."""


class DestroyOperator(Operator):
    """An operator of the kind `destroy`, which chooses the part of the incumbent that is to be built anew."""

    operator_kind = "destroy"
    label: ClassVar[str]
    """Its name among the weights. Unless its own class sets one, that is the name of the class."""

    @abstractmethod
    def destroy(self, solution: Solutions, run: Run[Problem, Any]) -> ArrayLike:
        """Return the items to remove, each once: numbers that a permutation holds, or indexes into another solution."""


class RebuildOperator(Operator):
    """An operator of the kind `rebuild`, which puts the removed items back. The literature calls it repair."""

    operator_kind = "rebuild"
    label: ClassVar[str]
    """Its name among the weights. Unless its own class sets one, that is the name of the class."""

    @abstractmethod
    def rebuild(self, solution: Solutions, removed: Ints, run: Run[Problem, Any]) -> ArrayLike:
        """Return a complete solution.

        Args:
            solution: A copy of the incumbent, which still holds the removed items. It may be edited in place.
            removed: The items that the destroy operator chose, in its order.
            run: The run. Each call of `run.problem.cost` counts as an evaluation.
        """

    def best_of(self, trials: Iterable[ArrayLike], run: Run[Problem, Any]) -> Solutions:
        """Score complete solutions, as many as the budget still pays for, and return the one that ranks first."""
        source = f"rebuild: {type(self).__name__} gave best_of"
        rows = [checked_solution(trial, run, source) for trial in trials]
        if not rows:
            raise InputError(f"{source} no solution")
        return best_trial(np.array(rows), run)
