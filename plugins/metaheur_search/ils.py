"""The parts of iterated local search."""

import math
from typing import Any

from metaheur import Batch, Floats, Incumbent, Ints, Neighbourhood, Part, Run, Stream, param
from metaheur_search.walker import Walker

_TRIES_A_MOVE = 20


class Kick(Part):
    """Makes some random moves on the incumbent."""

    needs = ("neighbourhood",)
    memory = Incumbent

    moves: int = param(8, "Random moves in a kick.", ge=0, le=100_000, tune=(1, 50), log=True)

    def start(self, run: Run[Any, Any]) -> None:
        run.memory = Incumbent(run.best)
        self.walker = Walker(run)

    def build(self, run: Run[Any, Any]) -> Ints:
        if not run.allowance(1):  # even loading may cost an evaluation
            return run.memory.members.solutions.copy()
        self.walker.load(run.memory.members.solutions[0])
        self.walker.walk(_kick, _TRIES_A_MOVE * self.moves, self.moves)
        return self.walker.take_best()[None]


def _kick(moves: Neighbourhood, result: Ints, record: Floats, stream: Stream, count: int, wanted: int) -> int:
    scored = 0
    while wanted and scored < count:
        move = moves.draw(stream)
        scored += 1
        if moves.delta(move) < math.inf and moves.allows(move):
            moves.apply(move)
            wanted -= 1
    moves.store(result)
    return scored


class Accept(Part):
    """The new solution becomes the incumbent unless it is worse, or once the incumbent has stood too long."""

    memory = Incumbent

    patience: int | None = param(
        100, "Rejections in a row after which a worse solution is accepted.", ge=1, tune=(1, 1000), log=True
    )

    def start(self, run: Run[Any, Any]) -> None:
        self.rejections = 0

    def update(self, batch: Batch, run: Run[Any, Any]) -> None:
        newcomer, incumbent = batch.best(), run.memory.members
        self.rejections = 0 if newcomer.key() < incumbent.key() else self.rejections + 1
        if self.patience and self.rejections > self.patience:
            run.memory.members, self.rejections = newcomer, 0
        elif newcomer.key() <= incumbent.key():
            run.memory.members = newcomer
