"""A repair for every constraint."""

from typing import Any

from metaheur import Ints, Repair, Run, Stream, kernel, param
from metaheur_tagv.model.geometry import count_overlaps
from metaheur_tagv.problem import TandemLoops
from metaheur_tagv.search.moves import LayoutMoves, new_moves
from metaheur_tagv.search.overlap_removal import untangle

_FIRST_PENALTY = 0.5  # times the plant's flow

# The number of moves that a round scores.
_MOVES_PER_MACHINE = 4
_FEWEST_MOVES = 30


class Guided(Repair[TandemLoops]):
    """A repair that pulls overlapping zones apart, then mends the other constraints by the cheapest moves.

    Those are size, balance, six sigma and workload. A layout that is still infeasible after the last round is
    returned as it is then.
    """

    needs = ("layout_model",)

    rounds: int = param(
        10,
        "Most rounds of moves on one layout. Each round doubles the penalty for a violation.",
        ge=0,
        le=50,
        varies=True,
    )

    def start(self, run: Run[TandemLoops, Any]) -> None:
        """Prepare the moves."""
        self.model = run.problem.layout_model()
        self.moves = new_moves(self.model)

    def repair(self, solutions: Ints, run: Run[TandemLoops, Any]) -> Ints:
        """Repair the layouts in place, as many as time allows."""
        for layout in solutions:
            if run.out_of_time:
                break
            if self._overlaps(layout):
                layout[:] = untangle(self.moves.floor, self.moves.sites, layout, run.stream)
            self._mend_in_rounds(layout, run)
        return solutions

    def _overlaps(self, layout: Ints) -> bool:
        model = self.model
        if not model.rules.separate_zones:
            return False
        return count_overlaps(model.points, model.left_to_right, layout, model.rules.loops) > 0

    def _mend_in_rounds(self, layout: Ints, run: Run[TandemLoops, Any]) -> None:
        plant_flow = self.moves.totals["plant_flow"][0] or 1.0
        penalty = _FIRST_PENALTY * plant_flow
        moves_per_round = max(_FEWEST_MOVES, _MOVES_PER_MACHINE * len(layout))

        for round_number in range(self.rounds):
            allowed = run.allowance(moves_per_round)
            load = round_number == 0
            scored = _mend(self.moves, layout, load, penalty, allowed, run.stream)
            run.spend(scored)
            if scored < allowed or allowed == 0:  # the layout is feasible, or the budget is spent
                break
            penalty *= 2


@kernel(allocates=False)
def _mend(moves: LayoutMoves, layout: Ints, load: bool, penalty: float, allowed: int, stream: Stream) -> int:
    """Make moves that pay at this penalty until the layout is feasible, and return how many were scored."""
    if load:
        moves.load(layout)
    now = moves.totals[0]
    now.imbalance_penalty = penalty
    now.excess_penalty = penalty

    scored = 0
    while scored < allowed and now.imbalance + now.excess > 0:
        move = moves.draw(stream)
        scored += 1
        if moves.delta(move) < 0 and moves.allows(move):
            moves.apply(move)
    moves.store(layout)
    return scored
