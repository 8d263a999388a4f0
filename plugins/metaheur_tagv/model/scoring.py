"""The objective and the five constraints."""

import math
from typing import NamedTuple

import numpy as np

from metaheur import Floats, Ints, inline, kernel, unsigned
from metaheur_tagv.model.arrays import Links, Model, Rules
from metaheur_tagv.model.geometry import count_overlaps

SLACK = 1e-9
LEAST_CP = 2.0
LEAST_CPK = 1.5
SMALLEST_LOOP = 2

# A missing machine or an overlap outweighs any imbalance, so the nearest layout is one that could be built.
STRUCTURAL_WEIGHT = 10.0


class Violations(NamedTuple):
    size: float
    """Machines missing from loops of fewer than two."""
    balance: float
    """The tolerance that is lacking."""
    six_sigma: float
    """The tolerance that is lacking."""
    workload: float
    """The loops' time beyond `agv_time`, summed, as a share of it."""
    overlap: float
    """Pairs of zones."""


@kernel(allocates=False)
def measure_flows(links: Links, layout: Ints, intra: Floats, sizes: Ints) -> float:
    """Fill in each loop's flow and size, and return the flow between loops."""
    for loop in range(len(intra)):
        intra[loop], sizes[loop] = 0.0, 0
    inter = 0.0
    for machine in range(len(layout)):
        loop, inside, outside = layout[machine], 0.0, 0.0
        for link in range(links.first[machine], links.first[machine + 1]):
            same = layout[unsigned(links.partner[link])] == loop
            inside += links.flow[link] if same else 0.0
            outside += 0.0 if same else links.flow[link]
        intra[loop] += inside / 2
        inter += outside / 2
        sizes[loop] += 1
    return inter


@inline
def transfer(links: Links, layout: Ints, intra: Floats, machine: int, target: int) -> None:
    """Move a machine, and keep the loops' flows up to date."""
    source, lost, gained = layout[machine], 0.0, 0.0
    for link in range(links.first[machine], links.first[machine + 1]):
        loop = layout[unsigned(links.partner[link])]
        lost += links.flow[link] if loop == source else 0.0
        gained += links.flow[link] if loop == target else 0.0
    intra[source] -= lost
    intra[target] += gained
    layout[machine] = target


@inline
def spread(intra: Floats) -> tuple[float, float]:
    """The largest and the root-mean-square distance of the loops' shares from 1/L."""
    total = 0.0
    for flow in intra:
        total += flow
    worst = squares = 0.0
    unit, even = 1 / total if total > 0 else 0.0, 1 / len(intra)
    for flow in intra:
        offset = flow * unit - even
        worst = max(worst, abs(offset))
        squares += offset * offset
    return worst, math.sqrt(squares * even)


@inline
def six_sigma_tolerance(worst: float, sigma: float) -> float:
    """The least tolerance at which Cp and Cpk both pass."""
    return max(3 * sigma * LEAST_CP, worst + 3 * sigma * LEAST_CPK)


@inline
def imbalance(rules: Rules, worst: float, sigma: float) -> tuple[float, float]:
    """The violations of `balance` and of `six_sigma`."""
    balance = worst - rules.tolerance if worst > rules.tolerance + SLACK else 0.0
    lacking = six_sigma_tolerance(worst, sigma) - rules.tolerance
    return balance, lacking if rules.six_sigma and lacking > 3 * sigma * SLACK else 0.0


@inline
def overload(rules: Rules, workload: float) -> float:
    return (workload - rules.agv_time) / rules.agv_time if workload > rules.agv_time + SLACK else 0.0


@kernel
def assess(model: Model, layout: Ints, intra: Floats, sizes: Ints, peaks: Floats) -> tuple[float, Violations]:
    """The flow between loops and the violations. It fills in each loop's flow, size and busiest machine's time."""
    rules = model.rules
    inter = measure_flows(model.links, layout, intra, sizes)
    for loop in range(rules.loops):
        peaks[loop] = 0.0
    for machine in range(len(layout)):
        peaks[layout[machine]] = max(peaks[layout[machine]], model.busy[machine])
    missing = workload = overlaps = 0.0
    for loop in range(rules.loops):
        missing += max(0, SMALLEST_LOOP - sizes[loop])
        workload += overload(rules, sizes[loop] * peaks[loop])
    if rules.separate_zones:
        overlaps += count_overlaps(model.points, model.left_to_right, layout, rules.loops)
    worst, sigma = spread(intra)
    balance, six_sigma = imbalance(rules, worst, sigma)
    return inter, Violations(missing, balance, six_sigma, workload, overlaps)


@inline
def heaviest(intra: Floats) -> float:
    most = 0.0
    for flow in intra:
        most = max(most, flow)
    return most


@kernel
def score_layouts(model: Model, layouts: Ints) -> tuple[Floats, Floats]:
    loops = model.rules.loops
    intra, sizes, peaks = np.zeros(loops), np.zeros(loops, np.int32), np.zeros(loops)
    objective, violation = np.zeros(len(layouts)), np.zeros(len(layouts))
    for row in range(len(layouts)):
        for loop in layouts[row]:
            if not 0 <= loop < loops:
                raise ValueError("a layout puts a machine in a loop that does not exist")
        inter, broken = assess(model, layouts[row], intra, sizes, peaks)
        objective[row] = inter + model.rules.intra_weight * heaviest(intra)
        structural = STRUCTURAL_WEIGHT * (broken.size + broken.overlap)
        violation[row] = structural + broken.balance + broken.six_sigma + broken.workload
    return objective, violation
