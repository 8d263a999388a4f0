"""The paper's repair, the neighbourhood exchange operator."""

from typing import Any

import numpy as np

from metaheur import Floats, Ints, Repair, Run, Stream, below, inline, kernel, param
from metaheur_tagv.model.arrays import Model
from metaheur_tagv.model.geometry import count_overlaps
from metaheur_tagv.model.machine_rules import Pairs
from metaheur_tagv.model.scoring import SMALLEST_LOOP, count_shared, imbalance, measure_flows, spread, transfer
from metaheur_tagv.problem import TandemLoops
from metaheur_tagv.search.mending import USUAL_ROUNDS, Mender

_NO_LOOP = -1
_NOT_COUNTED = -1


class Neo(Repair[TandemLoops]):
    """The paper's repair, which moves machines from the heaviest loop to the lightest while six sigma fails.

    It is called the neighbourhood exchange operator (NEO). Each machine is drawn at random, and stays where it is if
    its move would make more zones overlap, or break `together`, `apart` or `max_machines`. The paper has none of
    those three rules, so a layout that breaks one is first mended as by `guided`.
    """

    needs = ("layout_model",)

    attempts: int = param(10, "Most moves of a machine that are tried on one layout.", ge=0, le=10_000, varies=True)

    def start(self, run: Run[TandemLoops, Any]) -> None:
        """Take the plant's arrays from the problem."""
        self.model = run.problem.layout_model()
        self.mender = Mender(self.model) if self.model.has_machine_rules else None

    def repair(self, solutions: Ints, run: Run[TandemLoops, Any]) -> Ints:
        """Repair the layouts in place, as many as time allows."""
        machines = run.problem.size
        layouts = np.ascontiguousarray(solutions[:, :machines])
        if self.mender:
            for layout in layouts:
                if not run.out_of_time and _count_broken_rules(self.model, layout):
                    self.mender.mend(layout, USUAL_ROUNDS, run)

        steps_per_layout = len(self.model.links.flow) + 10 * self.attempts * machines
        for rows in run.slices(len(layouts), steps_per_layout):
            _exchange(self.model, layouts[rows], self.attempts, run.stream)
        solutions[:, :machines] = layouts
        return solutions


def _count_broken_rules(model: Model, layout: Ints) -> float:
    surplus = max(0, np.bincount(layout).max() - model.rules.max_machines)
    return surplus + _count_broken_pairs(model.pairs, layout)


@kernel(allocates=False)
def _count_broken_pairs(pairs: Pairs, layout: Ints) -> float:
    return len(pairs.together) - count_shared(pairs.together, layout) + count_shared(pairs.apart, layout)


@inline
def _breaks_a_rule(model: Model, layout: Ints, sizes: Ints, machine: int, target: int) -> bool:
    """Whether to move a machine would be against `together`, `apart` or `max_machines`."""
    source = layout[machine]
    before = _count_broken_pairs(model.pairs, layout)
    layout[machine] = target
    after = _count_broken_pairs(model.pairs, layout)
    layout[machine] = source
    return after > before or sizes[target] >= model.rules.max_machines


@kernel
def _exchange(model: Model, layouts: Ints, attempts: int, stream: Stream) -> None:
    rules = model.rules
    intra = np.zeros(rules.loops)
    sizes = np.zeros(rules.loops, np.int32)

    # A machine's refusal holds until the layout changes, which starts a new version.
    version = 0
    refused_in = np.zeros(layouts.shape[1], np.int32)

    for layout in layouts:
        measure_flows(model.links, layout, intra, sizes)
        overlaps = _NOT_COUNTED
        version += 1
        for _ in range(attempts):
            worst, sigma = spread(intra)
            balance, six_sigma = imbalance(rules, worst, sigma)
            source, target = _heaviest_and_lightest(intra, sizes)
            if balance + six_sigma == 0 or source == _NO_LOOP or intra[source] <= intra[target]:
                break

            machine = _random_member(layout, source, sizes[source], stream)
            if refused_in[machine] == version:
                continue
            if model.has_machine_rules and _breaks_a_rule(model, layout, sizes, machine, target):
                continue
            if rules.separate_zones:
                if overlaps == _NOT_COUNTED:
                    overlaps = count_overlaps(model.points, model.left_to_right, layout, rules.loops)
                layout[machine] = target
                overlaps_after = count_overlaps(model.points, model.left_to_right, layout, rules.loops)
                layout[machine] = source
                if overlaps_after > overlaps:
                    refused_in[machine] = version
                    continue
                overlaps = overlaps_after

            transfer(model.links, layout, intra, machine, target)
            sizes[source] -= 1
            sizes[target] += 1
            version += 1


@inline
def _heaviest_and_lightest(intra: Floats, sizes: Ints) -> tuple[int, int]:
    """The heaviest of the loops that can spare a machine (or _NO_LOOP), and the lightest of all."""
    source = _NO_LOOP
    target = 0
    for loop in range(len(intra)):
        can_spare = sizes[loop] > SMALLEST_LOOP
        if can_spare and (source == _NO_LOOP or intra[loop] > intra[source]):
            source = loop
        if intra[loop] < intra[target]:
            target = loop
    return source, target


@inline
def _random_member(layout: Ints, loop: int, size: int, stream: Stream) -> int:
    """One of the `size` machines of a loop."""
    skipped = below(stream, size)
    machine = -1
    for _ in range(skipped + 1):
        machine += 1
        while layout[machine] != loop:
            machine += 1
    return machine
