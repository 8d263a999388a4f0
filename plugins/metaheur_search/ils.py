"""The parts of iterated local search: the perturbation, and the update that accepts or rejects its result.

Each iteration kicks the incumbent, improves the result by local search, and decides whether to go on from there.
"""

import math

import numpy as np

from metaheur import (
    Batch,
    Constructor,
    Floats,
    Incumbent,
    InputError,
    Neighbourhood,
    Problem,
    Run,
    Solutions,
    Stream,
    Update,
    param,
    slot,
)
from metaheur_search.acceptance import AcceptanceCriterion
from metaheur_search.walker import Walker

_TRIES_PER_MOVE = 20
"""A kick gives up after this many draws for each move that it wants, since few moves may be possible."""


class Kick(Constructor[Incumbent]):
    """The perturbation of iterated local search, which makes some random moves on the incumbent, however bad."""

    needs = ("neighbourhood",)

    moves: int = param(8, "Number of random moves in a kick.", ge=0, le=100_000, tune=(1, 50), log=True)

    def start(self, run: Run[Problem, Incumbent]) -> None:
        run.memory = Incumbent(run.best)
        self.walker = Walker(run)

    def build(self, run: Run[Problem, Incumbent]) -> Solutions:
        incumbent = run.memory.members
        if not run.allowance(1):  # even loading may cost an evaluation
            return incumbent.solutions.copy()
        self.walker.load(incumbent.solutions[0])
        self.walker.walk(_kick, _TRIES_PER_MOVE * self.moves, self.moves)
        return self.walker.take_best()[None]


def _kick(moves: Neighbourhood, result: Solutions, best_score: Floats, stream: Stream, count: int, wanted: int) -> int:
    """Make `wanted` random moves. This is a search for a `Walker`, which keeps its last solution as the best."""
    scored = 0
    made = 0
    while made < wanted and scored < count:
        move = moves.draw(stream)
        scored += 1
        if moves.delta(move) < math.inf and moves.allows(move):
            moves.apply(move)
            made += 1
    moves.store(result)
    return scored


class Accept(Update[Incumbent]):
    """Takes a solution that its acceptance criterion accepts, or any after too many iterations without gain.

    The criterion judges between feasible solutions. Otherwise less violation wins, and then less cost.

    A gain is a solution that is strictly better than the incumbent. One that is just as good is accepted, but counts
    as an iteration without a gain.
    """

    patience: int | None = param(
        100,
        "Number of iterations in a row without a gain over the incumbent, ties included, "
        "after which the next solution is accepted even if it is worse.",
        ge=1,
        tune=(1, 1000),
        log=True,
    )
    acceptance: AcceptanceCriterion | None = slot(
        None, "The acceptance criterion. Without one, a solution that is no worse is accepted."
    )

    def start(self, run: Run[Problem, Incumbent]) -> None:
        self.rejections = 0  # iterations in a row without a gain, including those that accepted a tie

    def update(self, batch: Batch, run: Run[Problem, Incumbent]) -> None:
        candidate = batch.best()
        incumbent = run.memory.members
        if candidate.key() < incumbent.key():
            self.rejections = 0
        else:
            self.rejections += 1

        if self.patience and self.rejections > self.patience:
            run.memory.members = candidate
            self.rejections = 0
        elif self._accepts(candidate, incumbent, run):
            run.memory.members = candidate

    def _accepts(self, candidate: Batch, incumbent: Batch, run: Run[Problem, Incumbent]) -> bool:
        violation, cost = candidate.key()
        incumbent_violation, incumbent_cost = incumbent.key()
        if self.acceptance is None or violation > 0 or incumbent_violation > 0:
            return candidate.key() <= incumbent.key()

        answer = self.acceptance.accepts(cost, incumbent_cost, run)
        if not isinstance(answer, bool | np.bool_):
            name = type(self.acceptance).__name__
            raise InputError(f"acceptance: {name}.accepts should return True or False, not {answer!r:.60}")
        return bool(answer)
