"""Anneals the paths, transfers and routes of a design whose loops are settled."""

import math
from collections.abc import Sequence

import numpy as np

from metaheur import Ints, Stream, below, kernel, uniform
from metaheur_tagv.design_search.changes import attempt
from metaheur_tagv.design_search.draft import Draft, new_draft
from metaheur_tagv.design_search.sampling import draw_change
from metaheur_tagv.design_search.storing import load_design, store_design
from metaheur_tagv.design_search.strain import reweigh, strain
from metaheur_tagv.model.scoring import heaviest
from metaheur_tagv.vehicles.network import Network

_MOVES_PER_MACHINE = 4_000
_MOST_MOVES = 400_000
_MOVES_AT_ONCE = 2_000
_REWEIGH_EVERY = 100  # moves
_SEED = 1

# Temperatures, as shares of the strain for each machine.
_HOT = 1.0
_COLD = 0.01


def polish(network: Network, row: Ints, kinds: Sequence[int], moves: int | None = None) -> Ints:
    """Return a design whose busiest vehicle is no busier. The same arguments always give the same design.

    Args:
        network: The plant.
        row: A design, in a row with room for any routes.
        kinds: The kinds of change that may be made.
        moves: The number of changes to try. By default, as many as take about a second at most.
    """
    machines = len(network.positions)
    moves = moves or min(_MOST_MOVES, _MOVES_PER_MACHINE * machines)
    draft = new_draft(network, np.arange(machines))
    load_design(draft, row)

    best = row.copy()
    least = heaviest(draft.loops.utilisation)
    stream = np.array([_SEED], np.uint64)
    for share in np.geomspace(_HOT, _COLD, math.ceil(moves / _MOVES_AT_ONCE)):
        least = _anneal(draft, np.array(kinds), share / machines, best, least, stream)
    return best


@kernel(allocates=False)
def _anneal(draft: Draft, kinds: Ints, heat: float, best: Ints, least: float, stream: Stream) -> float:
    """Try changes at one temperature. A design whose busiest vehicle is below `least` is kept in `best`."""
    utilisation = draft.loops.utilisation
    now = strain(utilisation, draft.weights)
    temperature = heat * now
    for step in range(_MOVES_AT_ONCE):
        if step % _REWEIGH_EVERY == 0:
            reweigh(utilisation, draft.weights)
            now = strain(utilisation, draft.weights)

        move = draw_change(draft, kinds[below(stream, len(kinds))], stream)
        threshold = now - temperature * math.log(1 - uniform(stream))  # the Metropolis rule
        after = attempt(draft, move, threshold)
        if after <= threshold:
            now = after
            if heaviest(utilisation) < least:
                least = heaviest(utilisation)
                store_design(draft, best)
    return least
