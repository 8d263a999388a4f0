"""Cuts a tour into consecutive runs, one for each loop: balance first, then cost.

Loop j has the machines `tour[cuts[j] : cuts[j + 1]]`.
"""

import numpy as np

from metaheur import Floats, Ints, inline, kernel
from metaheur_tagv.model.arrays import Links, Rules
from metaheur_tagv.model.scoring import SMALLEST_LOOP, heaviest, imbalance, measure_flows, spread, transfer

_PASSES = 4
_BACKWARD = -1
_FORWARD = 1


@kernel
def split_tours(rules: Rules, links: Links, tours: Ints) -> Ints:
    """Return a layout for each tour.

    From runs of equal length, each cut in turn moves to its best position. With two loops that is the best cut.
    """
    size = tours.shape[1]
    loops = rules.loops
    layouts = np.zeros(tours.shape, np.int32)
    cuts = np.zeros(loops + 1, np.int32)
    intra = np.zeros(loops)
    sizes = np.zeros(loops, np.int32)

    for row in range(len(tours)):
        tour = tours[row]
        layout = layouts[row]
        for loop in range(loops):
            cuts[loop + 1] = (loop + 1) * size // loops
            for position in range(cuts[loop], cuts[loop + 1]):
                layout[tour[position]] = loop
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
    """Try every position for the cut in front of `loop`, keep the best, and say whether it moved."""
    previous = loop - 1
    earliest = cuts[previous] + SMALLEST_LOOP
    latest = cuts[loop + 1] - SMALLEST_LOOP
    old_cut = cuts[loop]
    old_flows = (intra[previous], intra[loop])

    best_cut = old_cut
    best_flows = old_flows
    best_violation, best_cost = _violation_and_cost(rules, intra)
    for step in (_BACKWARD, _FORWARD):
        growing_loop = loop if step == _BACKWARD else previous
        cut = old_cut
        while earliest <= cut + step <= latest:
            passed_machine = tour[min(cut, cut + step)]
            transfer(links, layout, intra, passed_machine, growing_loop)
            cut += step
            violation, cost = _violation_and_cost(rules, intra)
            if violation < best_violation or (violation == best_violation and cost < best_cost):
                best_cut = cut
                best_flows = (intra[previous], intra[loop])
                best_violation = violation
                best_cost = cost

        if step == _BACKWARD:  # the sweep forward starts from the old cut too
            cuts[loop] = old_cut
            intra[previous], intra[loop] = old_flows
        else:
            cuts[loop] = best_cut
            intra[previous], intra[loop] = best_flows
        for position in range(earliest, latest):
            layout[tour[position]] = previous if position < cuts[loop] else loop
    return bool(best_cut != old_cut)


@inline
def _violation_and_cost(rules: Rules, intra: Floats) -> tuple[float, float]:
    """The imbalance, and the objective less the plant's total flow."""
    worst, sigma = spread(intra)
    balance, six_sigma = imbalance(rules, worst, sigma)
    cost = rules.intra_weight * heaviest(intra)
    for flow in intra:
        cost -= flow
    return balance + six_sigma, cost
