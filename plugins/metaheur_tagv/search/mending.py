"""How the repairs bring a layout within its constraints."""

from typing import Any

import numpy as np

from metaheur import Ints, Run, Stream, below, kernel
from metaheur_tagv.model.arrays import Model
from metaheur_tagv.model.geometry import count_overlaps
from metaheur_tagv.search.moves import LayoutMoves, new_moves
from metaheur_tagv.search.overlap_removal import hand_over, untangle

USUAL_ROUNDS = 10

_FIRST_PENALTY = 0.5  # times the plant's flow

# The number of moves that a round scores.
_MOVES_PER_MACHINE = 4
_FEWEST_MOVES = 30

_HANDOVERS_PER_PAIR = 6
_MOST_HANDOVERS = 100
_NEAREST_ZONES = 3


class Mender:
    """Mends layouts in place."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.moves = new_moves(model)

    def mend(self, layout: Ints, rounds: int, run: Run[Any, Any]) -> None:
        """Put the zones in order, and then make moves that pay under a penalty which doubles in each round."""
        self.arrange(layout, run.stream)

        plant_flow = self.moves.totals["plant_flow"][0] or 1.0
        penalty = _FIRST_PENALTY * plant_flow
        moves_per_round = max(_FEWEST_MOVES, _MOVES_PER_MACHINE * len(layout))
        for round_number in range(rounds):
            allowed = run.allowance(moves_per_round)
            load = round_number == 0
            scored = _make_moves(self.moves, layout, load, penalty, allowed, run.stream)
            run.spend(scored)
            if scored < allowed or allowed == 0:  # the layout is feasible, or the budget is spent
                break
            penalty *= 2

    def arrange(self, layout: Ints, stream: Stream) -> None:
        """Do what single moves cannot: gather machines that are `together`, end overlaps, and cut between rivals."""
        model = self.model
        sites = self.moves.sites
        if len(model.pairs.together):
            layout[:] = layout[sites.first_machine][sites.of_machine]
        if not model.rules.separate_zones:
            return
        if self._overlaps(layout):
            layout[:] = untangle(self.moves.floor, sites, layout, stream)
        if len(model.pairs.apart):
            self._cut_between_rivals(layout, stream)

    def _overlaps(self, layout: Ints) -> bool:
        model = self.model
        return count_overlaps(model.points, model.left_to_right, layout, model.rules.loops) > 0

    def _cut_between_rivals(self, layout: Ints, stream: Stream) -> None:
        """Only a zone's corners can move, so another zone has to reach in for a machine that must be `apart`."""
        sites = self.moves.sites
        conflicts = self._conflicts(layout)
        for _ in range(min(_MOST_HANDOVERS, _HANDOVERS_PER_PAIR * len(conflicts))):
            if len(conflicts) == 0:
                return
            machine = int(conflicts.flat[below(stream, conflicts.size)])
            zones = self._zones_around(machine, layout)
            zone = zones[below(stream, len(zones))]

            changed = hand_over(self.moves.floor, sites, layout, sites.of_machine[machine], zone, stream)
            remaining = self._conflicts(changed)
            if len(remaining) <= len(conflicts) and not self._overlaps(changed):
                layout[:] = changed
                conflicts = remaining

    def _conflicts(self, layout: Ints) -> Ints:
        """The pairs that break `apart`."""
        pairs = self.model.pairs.apart
        return pairs[layout[pairs[:, 0]] == layout[pairs[:, 1]]]

    def _zones_around(self, machine: int, layout: Ints) -> Ints:
        """The nearest zones to a machine, other than its own."""
        offsets = self.model.points - self.model.points[machine]
        distances = np.full(self.model.rules.loops, np.inf)
        np.minimum.at(distances, layout, np.hypot(*offsets.T))
        nearest_first = np.argsort(distances, kind="stable")
        return nearest_first[nearest_first != layout[machine]][:_NEAREST_ZONES]


@kernel(allocates=False)
def _make_moves(moves: LayoutMoves, layout: Ints, load: bool, penalty: float, allowed: int, stream: Stream) -> int:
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
