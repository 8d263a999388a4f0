"""A repair for every constraint."""

from typing import Any

from metaheur import Ints, Part, Run, Stream, kernel, param
from metaheur_tagv.model.geometry import count_overlaps
from metaheur_tagv.search.moves import LayoutMoves, new_moves
from metaheur_tagv.search.overlap_removal import untangle

_FIRST_PENALTY = 0.5


class Guided(Part):
    """Pulls overlapping zones apart, then mends size, balance, six sigma and workload by the cheapest moves."""

    needs = ("layout_model",)

    rounds: int = param(10, "Rounds of moves, in each of which a violation costs twice as much.", ge=0, le=50)

    def start(self, run: Run[Any, Any]) -> None:
        self.model = run.problem.layout_model()
        self.moves = new_moves(self.model)

    def repair(self, solutions: Ints, run: Run[Any, Any]) -> Ints:
        model, moves = self.model, self.moves
        for layout in solutions:
            if run.out_of_time:
                break
            if model.rules.separate_zones and count_overlaps(
                model.points, model.left_to_right, layout, model.rules.loops
            ):
                layout[:] = untangle(moves.floor, moves.sites, layout, run.stream)
            penalty = _FIRST_PENALTY * (moves.totals["plant_flow"][0] or 1.0)
            for round_ in range(self.rounds):
                count = run.allowance(max(30, 4 * len(layout)))
                scored = _mend(moves, layout, round_ == 0, penalty * 2**round_, count, run.stream)
                run.spend(scored)
                if scored < count or not count:
                    break
        return solutions


@kernel(allocates=False)
def _mend(moves: LayoutMoves, layout: Ints, fresh: bool, penalty: float, count: int, stream: Stream) -> int:
    """Make moves that pay at this penalty until the layout is feasible. Returns how many were scored."""
    if fresh:
        moves.load(layout)
    moves.totals[0].imbalance_penalty = moves.totals[0].excess_penalty = penalty
    scored = 0
    while scored < count and moves.standing()[0] > 0:
        move = moves.draw(stream)
        scored += 1
        if moves.delta(move) < 0 and moves.allows(move):
            moves.apply(move)
    moves.store(layout)
    return scored
