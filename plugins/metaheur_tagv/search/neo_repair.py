"""The paper's repair, the neighbourhood exchange operator."""

from typing import Any

import numpy as np

from metaheur import Floats, Ints, Part, Run, Stream, below, inline, kernel, param
from metaheur_tagv.model.arrays import Model
from metaheur_tagv.model.geometry import count_overlaps
from metaheur_tagv.model.scoring import SMALLEST_LOOP, imbalance, measure_flows, spread, transfer


class Neo(Part):
    """While six sigma fails, moves a random machine from the heaviest loop to the lightest, unless zones overlap."""

    needs = ("layout_model",)

    attempts: int = param(10, "Most moves tried on one layout.", ge=0, le=10_000)

    def start(self, run: Run[Any, Any]) -> None:
        self.model = run.problem.layout_model()

    def repair(self, solutions: Ints, run: Run[Any, Any]) -> Ints:
        for rows in run.slices(len(solutions), len(self.model.links.flow) + 10 * self.attempts * solutions.shape[1]):
            exchange(self.model, solutions[rows], self.attempts, run.stream)
        return solutions


@kernel
def exchange(model: Model, layouts: Ints, attempts: int, stream: Stream) -> None:
    rules = model.rules
    intra, sizes = np.zeros(rules.loops), np.zeros(rules.loops, np.int32)
    refused_at, state = np.zeros(layouts.shape[1], np.int32), 0  # a refusal holds until the layout changes
    for layout in layouts:
        measure_flows(model.links, layout, intra, sizes)
        overlaps, state = -1, state + 1
        for _ in range(attempts):
            worst, sigma = spread(intra)
            balance, six_sigma = imbalance(rules, worst, sigma)
            source, target = _heaviest_and_lightest(intra, sizes)
            if balance + six_sigma == 0 or source < 0 or intra[source] <= intra[target]:
                break
            machine = _random_member(layout, source, sizes[source], stream)
            if refused_at[machine] == state:
                continue
            if rules.separate_zones:
                if overlaps < 0:
                    overlaps = count_overlaps(model.points, model.left_to_right, layout, rules.loops)
                layout[machine] = target
                after = count_overlaps(model.points, model.left_to_right, layout, rules.loops)
                layout[machine] = source
                if after > overlaps:
                    refused_at[machine] = state
                    continue
                overlaps = after
            transfer(model.links, layout, intra, machine, target)
            sizes[source] -= 1
            sizes[target] += 1
            state += 1


@inline
def _heaviest_and_lightest(intra: Floats, sizes: Ints) -> tuple[int, int]:
    """The heaviest of the loops that can spare a machine (or -1), and the lightest of all."""
    source, target = -1, 0
    for loop in range(len(intra)):
        if sizes[loop] > SMALLEST_LOOP and (source < 0 or intra[loop] > intra[source]):
            source = loop
        if intra[loop] < intra[target]:
            target = loop
    return source, target


@inline
def _random_member(layout: Ints, loop: int, size: int, stream: Stream) -> int:
    machine = -1
    for _ in range(below(stream, size) + 1):
        machine += 1
        while layout[machine] != loop:
            machine += 1
    return machine
