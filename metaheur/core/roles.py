"""The five roles. Solutions travel as int32 arrays, one solution a row."""

from dataclasses import dataclass
from typing import Protocol

from metaheur.common.arrays import Ints
from metaheur.core.batch import Batch
from metaheur.core.run import Run


class Staged(Protocol):
    always_starts: bool

    def start(self, run: Run) -> None: ...

    def finish(self, run: Run) -> None: ...


class Initializer(Staged, Protocol):
    def initialize(self, run: Run) -> Ints:
        """The first solutions, at least one."""


class Constructor(Staged, Protocol):
    def build(self, run: Run) -> Ints:
        """This iteration's solutions, at least one, made from `run.memory`."""


class Repair(Staged, Protocol):
    def repair(self, solutions: Ints, run: Run) -> Ints:
        """The solutions, row for row, moved towards feasibility. It may edit them in place."""


class Improve(Staged, Protocol):
    def improve(self, solutions: Ints, run: Run) -> Ints:
        """The solutions, row for row, after local search. It may edit them in place."""


class Update(Staged, Protocol):
    def update(self, batch: Batch, run: Run) -> None:
        """Write what the scored batch teaches into `run.memory`."""


@dataclass(frozen=True)
class Pipeline:
    initializer: Initializer
    constructor: Constructor
    repair: Repair | None = None
    improve: Improve | None = None
    update: Update | None = None
