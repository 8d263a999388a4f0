"""The five roles of an algorithm, as classes to inherit from. Solutions travel as arrays, one solution a row."""

from abc import abstractmethod
from types import GenericAlias
from typing import TYPE_CHECKING, Any, Generic, get_args, get_origin

from metaheur.common.arrays import Solutions
from metaheur.core.batch import Batch
from metaheur.core.plugin import Plugin
from metaheur.core.run import MemoryT, ProblemT, Run

if TYPE_CHECKING:

    class Part(Plugin):
        """A step of an algorithm, whose annotated attributes are its validated parameters.

        A part fills each role whose method it defines. It may inherit from `Part` itself, or from `Initializer`,
        `Constructor`, `Repair`, `Improver` or `Update`, which also tell a type checker its problem and its memory.
        Each run builds its own parts, so a part may keep state in further attributes.
        """

        def start(self, run: Run[Any, Any]) -> None:
            """Prepare for a run. Constructors and updates start after the initial solutions are scored."""

        def finish(self, run: Run[Any, Any]) -> None:
            """Add to the run's metrics, notes and files, once the search has ended. Called only if `start` was."""

        def initialize(self, run: Run[Any, Any]) -> Solutions:
            """See `Initializer`."""

        def build(self, run: Run[Any, Any]) -> Solutions:
            """See `Constructor`."""

        def repair(self, solutions: Solutions, run: Run[Any, Any]) -> Solutions:
            """See `Repair`."""

        def improve(self, solutions: Solutions, run: Run[Any, Any]) -> Solutions:
            """See `Improver`."""

        def update(self, batch: Batch, run: Run[Any, Any]) -> None:
            """See `Update`."""

else:
    # The signatures above are for type checkers alone: at run time, a part has only the roles that it defines.
    Part = Plugin


class _Role(Part):
    """Takes type arguments as a plain generic class does. pydantic would make a new class for each."""

    if not TYPE_CHECKING:

        def __class_getitem__(cls, arguments: Any) -> GenericAlias:
            return GenericAlias(cls, arguments)


class _RoleWithMemory(_Role):
    """Sets `memory` from the type argument, so that `Update[Pheromone]` need not name it twice."""

    @classmethod
    def __pydantic_init_subclass__(cls, **keywords: Any) -> None:
        super().__pydantic_init_subclass__(**keywords)
        if "memory" in vars(cls):
            return
        for base in vars(cls).get("__orig_bases__", ()):
            if _RoleWithMemory not in getattr(get_origin(base), "__bases__", ()):
                continue
            memory = get_args(base)[0]
            if isinstance(memory, type) and memory not in (Any, object, type(None)):
                cls.memory = memory


class Initializer(_Role, Generic[ProblemT]):
    """The part that makes a run's first solutions. `Initializer[MyProblem]` is one for that problem."""

    @abstractmethod
    def initialize(self, run: Run[ProblemT, Any]) -> Solutions:
        """Return the first solutions, one a row, and at least one."""


class Constructor(_RoleWithMemory, Generic[MemoryT, ProblemT]):
    """The part that makes each iteration's solutions.

    Its `start` creates `run.memory`, whose class is the first type argument: `Constructor[Pheromone]`, or
    `Constructor[None]` for one that keeps none. The second, which may be left out, is the class of the problem.
    """

    @abstractmethod
    def build(self, run: Run[ProblemT, MemoryT]) -> Solutions:
        """Return this iteration's solutions, one a row, and at least one."""


class Repair(_Role, Generic[ProblemT]):
    """The part that moves solutions towards feasibility. `Repair[MyProblem]` is one for that problem."""

    @abstractmethod
    def repair(self, solutions: Solutions, run: Run[ProblemT, Any]) -> Solutions:
        """Return a repaired solution for each row. It may edit the rows in place."""


class Improver(_Role, Generic[ProblemT]):
    """The part that does local search, in the role `improve`. `Improver[MyProblem]` is one for that problem."""

    @abstractmethod
    def improve(self, solutions: Solutions, run: Run[ProblemT, Any]) -> Solutions:
        """Return a solution for each row that is no worse. It may edit the rows in place."""


class Update(_RoleWithMemory, Generic[MemoryT, ProblemT]):
    """The part that learns from each iteration's scored solutions.

    The first type argument is the class of the memory that it writes. `Update[Pheromone]` is refused beside a
    constructor that keeps no `Pheromone`. The second, which may be left out, is the class of the problem.
    """

    @abstractmethod
    def update(self, batch: Batch, run: Run[ProblemT, MemoryT]) -> None:
        """Write what the scored batch teaches into `run.memory`."""


class InSequence(Part):
    """Several parts in one of the roles `repair`, `improve` and `update`, which take their turns in order."""

    @classmethod
    def of(cls, parts: list[Part]) -> "InSequence":
        """Put built parts in sequence."""
        sequence = cls()
        sequence.parts = parts
        return sequence

    if TYPE_CHECKING:
        parts: list[Part] = []

    def repair(self, solutions: Solutions, run: Run[Any, Any]) -> Solutions:
        """Give each part the solutions that the one before returned."""
        for part in self.parts:
            solutions = run.encoding.as_rows(part.repair(solutions, run))
        return solutions

    def improve(self, solutions: Solutions, run: Run[Any, Any]) -> Solutions:
        """Give each part the solutions that the one before returned."""
        for part in self.parts:
            solutions = run.encoding.as_rows(part.improve(solutions, run))
        return solutions

    def update(self, batch: Batch, run: Run[Any, Any]) -> None:
        """Give each part the same batch."""
        for part in self.parts:
            part.update(batch, run)
