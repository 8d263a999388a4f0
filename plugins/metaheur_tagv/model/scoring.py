"""The paper's objective, and the constraints on a layout.

Here and in the searches, `intra` is the flow inside each loop, `sizes` is each loop's number of machines, and
`peaks` is the busy time of each loop's busiest machine.
"""

import math
from typing import NamedTuple

import numpy as np

from metaheur import Floats, Ints, inline, kernel, unsigned
from metaheur_tagv.model.arrays import Links, Model, Rules
from metaheur_tagv.model.geometry import count_overlaps

SLACK = 1e-9  # by which a limit may be passed, to allow for rounding
LEAST_CP = 2.0
LEAST_CPK = 1.5
SMALLEST_LOOP = 2

# A missing machine, an overlap or a broken rule outweighs any imbalance, so the nearest layout could be built.
STRUCTURAL_WEIGHT = 10.0


class Violations(NamedTuple):
    """The amounts by which a layout breaks the constraints. Each is 0 where its constraint is met."""

    size: float
    """Machines missing from loops of fewer than two."""
    balance: float
    """The tolerance that is lacking."""
    six_sigma: float
    """The tolerance that is lacking."""
    workload: float
    """The loops' time beyond `agv_time`, summed, as a share of it."""
    overlap: float
    """The number of pairs of zones that touch."""
    together: float
    """Machines that are not in the loop of their list's first machine."""
    apart: float
    """Pairs of machines that share a loop and must not."""
    max_machines: float
    """Machines beyond the cap, summed over the loops."""


@kernel(allocates=False)
def measure_flows(links: Links, layout: Ints, intra: Floats, sizes: Ints) -> float:
    """Fill in each loop's flow and size, and return the flow between loops."""
    for loop in range(len(intra)):
        intra[loop] = 0.0
        sizes[loop] = 0

    inter = 0.0
    for machine in range(len(layout)):
        loop = layout[machine]
        inside = 0.0
        outside = 0.0
        for link in range(links.first[machine], links.first[machine + 1]):
            same_loop = layout[unsigned(links.partner[link])] == loop
            # Adding 0 lets the compiler do without a branch, which the processor could not predict.
            inside += links.flow[link] if same_loop else 0.0
            outside += 0.0 if same_loop else links.flow[link]
        # Each link is met from both of its ends.
        intra[loop] += inside / 2
        inter += outside / 2
        sizes[loop] += 1
    return inter


@inline
def transfer(links: Links, layout: Ints, intra: Floats, machine: int, target: int) -> None:
    """Move a machine to the target loop, and keep the loops' flows up to date."""
    source = layout[machine]
    lost = 0.0
    gained = 0.0
    for link in range(links.first[machine], links.first[machine + 1]):
        loop = layout[unsigned(links.partner[link])]
        # Adding 0 spares a branch, as in `measure_flows`.
        lost += links.flow[link] if loop == source else 0.0
        gained += links.flow[link] if loop == target else 0.0
    intra[source] -= lost
    intra[target] += gained
    layout[machine] = target


@inline
def spread(intra: Floats) -> tuple[float, float]:
    """Return the largest distance of a loop's share from 1/L, and the root mean square of those distances, σ."""
    total = 0.0
    for flow in intra:
        total += flow
    share_per_flow = 0.0
    if total > 0:
        share_per_flow = 1 / total

    even_share = 1 / len(intra)
    worst = 0.0
    squares = 0.0
    for flow in intra:
        offset = flow * share_per_flow - even_share
        worst = max(worst, abs(offset))
        squares += offset * offset
    variance = squares * even_share
    return worst, math.sqrt(variance)


@inline
def six_sigma_tolerance(worst: float, sigma: float) -> float:
    """Return the least tolerance at which Cp and Cpk both pass."""
    for_cp = 3 * sigma * LEAST_CP
    for_cpk = worst + 3 * sigma * LEAST_CPK
    return max(for_cp, for_cpk)


@inline
def imbalance(rules: Rules, worst: float, sigma: float) -> tuple[float, float]:
    """Return the violations of `balance` and of `six_sigma`, given the `spread` of the shares."""
    balance = 0.0
    if rules.balance and worst > rules.tolerance + SLACK:
        balance = worst - rules.tolerance

    six_sigma = 0.0
    lacking = six_sigma_tolerance(worst, sigma) - rules.tolerance
    if rules.six_sigma and lacking > 3 * sigma * SLACK:
        six_sigma = lacking
    return balance, six_sigma


@inline
def overload(rules: Rules, workload: float) -> float:
    """Return one loop's time beyond `agv_time`, as a share of it."""
    if workload > rules.agv_time + SLACK:
        return (workload - rules.agv_time) / rules.agv_time
    return 0.0


@kernel
def assess(model: Model, layout: Ints, intra: Floats, sizes: Ints, peaks: Floats) -> tuple[float, Violations]:
    """Fill in `intra`, `sizes` and `peaks`, and return the flow between loops and the violations."""
    rules = model.rules
    inter = measure_flows(model.links, layout, intra, sizes)

    for loop in range(rules.loops):
        peaks[loop] = 0.0
    for machine in range(len(layout)):
        own_loop = layout[machine]
        peaks[own_loop] = max(peaks[own_loop], model.busy[machine])

    missing = 0.0
    surplus = 0.0
    workload = 0.0
    for loop in range(rules.loops):
        missing += max(0, SMALLEST_LOOP - sizes[loop])
        surplus += max(0, sizes[loop] - rules.max_machines)
        workload += overload(rules, sizes[loop] * peaks[loop])

    overlaps = 0.0
    if rules.separate_zones:
        overlaps += count_overlaps(model.points, model.left_to_right, layout, rules.loops)

    worst, sigma = spread(intra)
    balance, six_sigma = imbalance(rules, worst, sigma)
    parted = len(model.pairs.together) - count_shared(model.pairs.together, layout)
    joined = count_shared(model.pairs.apart, layout)
    return inter, Violations(missing, balance, six_sigma, workload, overlaps, parted, joined, surplus)


@inline
def count_shared(pairs: Ints, layout: Ints) -> float:
    """Return the number of pairs whose machines are in one loop."""
    shared = 0.0
    for row in range(len(pairs)):
        shared += layout[pairs[row, 0]] == layout[pairs[row, 1]]
    return shared


@inline
def heaviest(intra: Floats) -> float:
    """Return the flow of the heaviest loop, or its utilisation if those are given."""
    most = 0.0
    for flow in intra:
        most = max(most, flow)
    return most


@kernel
def score_layouts(model: Model, layouts: Ints) -> tuple[Floats, Floats]:
    """Return each layout's objective, and the weighted sum of its violations."""
    loops = model.rules.loops
    intra = np.zeros(loops)
    sizes = np.zeros(loops, np.int32)
    peaks = np.zeros(loops)
    objective = np.zeros(len(layouts))
    violation = np.zeros(len(layouts))

    for row in range(len(layouts)):
        for loop in layouts[row]:
            if not 0 <= loop < loops:
                raise ValueError("a layout puts a machine in a loop that does not exist")
        inter, broken = assess(model, layouts[row], intra, sizes, peaks)
        objective[row] = inter + model.rules.intra_weight * heaviest(intra)
        against_rules = broken.together + broken.apart + broken.max_machines
        structural = STRUCTURAL_WEIGHT * (broken.size + broken.overlap + against_rules)
        violation[row] = structural + broken.balance + broken.six_sigma + broken.workload
    return objective, violation
