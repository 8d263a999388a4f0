"""Cuts a tour into consecutive runs, one for each loop: balance first, then cost."""

import numpy as np

from metaheur import Floats, Ints, inline, kernel
from metaheur_tagv.model.arrays import Links, Rules
from metaheur_tagv.model.scoring import SMALLEST_LOOP, heaviest, imbalance, measure_flows, spread, transfer

_PASSES = 4


@kernel
def split_tours(rules: Rules, links: Links, tours: Ints) -> Ints:
    """From runs of equal length, move each cut in turn to its best place. With two loops that is the best cut."""
    size, loops = tours.shape[1], rules.loops
    layouts = np.zeros(tours.shape, np.int32)
    cuts, intra, sizes = np.zeros(loops + 1, np.int32), np.zeros(loops), np.zeros(loops, np.int32)
    for row in range(len(tours)):
        tour, layout = tours[row], layouts[row]
        for loop in range(loops):
            cuts[loop + 1] = (loop + 1) * size // loops
            for place in range(cuts[loop], cuts[loop + 1]):
                layout[tour[place]] = loop
        measure_flows(links, layout, intra, sizes)
        for _ in range(min(_PASSES, loops - 1)):
            moved = False
            for loop in range(1, loops):
                moved |= _settle_cut(rules, links, tour, layout, intra, cuts, loop)
            if not moved:
                break
    return layouts


@kernel(allocates=False)
def _settle_cut(rules: Rules, links: Links, tour: Ints, layout: Ints, intra: Floats, cuts: Ints, loop: int) -> bool:
    """Try every place for the cut in front of `loop`, keep the best, and say whether it moved."""
    first, last, before = cuts[loop - 1] + SMALLEST_LOOP, cuts[loop + 1] - SMALLEST_LOOP, cuts[loop]
    best, least = before, _merit(rules, intra)
    flows = best_flows = intra[loop - 1], intra[loop]
    for step in range(-1, 2, 2):
        cut, target = before, loop if step < 0 else loop - 1
        while first <= cut + step <= last:
            transfer(links, layout, intra, tour[min(cut, cut + step)], target)
            cut += step
            violation, cost = _merit(rules, intra)
            if violation < least[0] or (violation == least[0] and cost < least[1]):
                best, least, best_flows = cut, (violation, cost), (intra[loop - 1], intra[loop])
        cuts[loop] = before if step < 0 else best
        intra[loop - 1], intra[loop] = flows if step < 0 else best_flows
        for place in range(first, last):
            layout[tour[place]] = loop - (place < cuts[loop])
    return bool(best != before)


@inline
def _merit(rules: Rules, intra: Floats) -> tuple[float, float]:
    """The imbalance, and the objective less the plant's total flow."""
    worst, sigma = spread(intra)
    balance, six_sigma = imbalance(rules, worst, sigma)
    cost = rules.intra_weight * heaviest(intra)
    for flow in intra:
        cost -= flow
    return balance + six_sigma, cost
