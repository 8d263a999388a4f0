"""Proves a layout optimal, or a plant infeasible."""

import logging
import math
from typing import Any, Literal

import numpy as np

from metaheur import InputError, Ints, Part, Run, import_extra, kernel, param
from metaheur_tagv.model.report import number

MAX_EXACT_MACHINES = 200
_MOST_ENUMERATED = 3_000_000
_BATCH = 4096


class Exact(Part):
    """Enumerates the layouts of a tiny plant. A larger one goes to CP-SAT, which needs the extra `exact`."""

    needs = ("layout_model",)
    always_starts = True

    method: Literal["auto", "enumeration", "cp-sat"] = param("auto", "auto enumerates up to 3 million layouts.")

    def check_fit(self, problem: Any) -> None:
        if problem.size > MAX_EXACT_MACHINES:
            raise InputError(f"exact takes at most {MAX_EXACT_MACHINES} machines, not {problem.size:,}")
        tiny = _count_layouts(problem.size, problem.groups) <= _MOST_ENUMERATED
        self.enumerates = tiny if self.method == "auto" else self.method == "enumeration"
        if not self.enumerates:
            import_extra("ortools.sat.python.cp_model", "exact")

    def start(self, run: Run[Any, Any]) -> None:
        model = run.problem.layout_model()
        # Flow costs 1 between loops and, spread evenly over them, intra_weight / L inside.
        self.bound = model.links.flow.sum() / 2 * min(1, model.rules.intra_weight / model.rules.loops)
        self.proved = False

    def build(self, run: Run[Any, Any]) -> Ints:
        if self.enumerates:
            self._enumerate(run)
        else:
            self._call_cp_sat(run)
        if self.proved:
            run.stop("infeasible" if run.best.violation[0] else "optimal")
        return run.best.solutions.copy()

    def finish(self, run: Run[Any, Any]) -> None:
        feasible = not run.best.violation[0]
        objective = float(run.best.cost[0]) if feasible else math.inf
        bound = min(self.bound, objective)
        run.metrics |= {"proved": self.proved, "bound": bound}
        if self.proved:
            method = "enumeration" if self.enumerates else "CP-SAT"
            finding = "this layout is optimal" if feasible else "no layout is feasible"
            run.notes.append(f"Proved by {method}: {finding}.")
            return
        note = f"NOT PROVED: the search ended first. No layout is below {number(bound)}."
        if feasible and bound > 0:
            note += f" This layout is at most {objective / bound - 1:.1%} above the optimum."
        run.notes.append(note)

    def _enumerate(self, run: Run[Any, Any]) -> None:
        """Score every layout once, if the budget suffices."""
        size = run.problem.size
        loops = run.problem.groups
        layout = np.maximum(0, np.arange(size) - (size - loops)).astype(np.int32)
        while count := run.allowance(_BATCH):
            layouts = np.empty((count, size), np.int32)
            filled, more = _next_layouts(layout, loops, layouts)
            scored = run.evaluate(layouts[:filled])
            if len(scored.solutions) < filled:  # time ran out within the batch
                return
            if not more:
                self.proved = True
                self.bound = math.inf  # no layout is left that could beat the best
                return

    def _call_cp_sat(self, run: Run[Any, Any]) -> None:
        from metaheur_tagv.exact.cp_sat_search import Prover

        logging.getLogger("metaheur").info("CP-SAT is looking for a proof, which may take the whole budget.")
        prover = Prover(run)
        try:
            prover.prove()
        finally:  # Ctrl-C keeps the bound that was reached
            self.proved = prover.proved
            self.bound = max(self.bound, prover.bound)


def _count_layouts(machines: int, loops: int) -> int:
    """Stirling's number of the second kind."""
    terms = ((-1) ** (loops - used) * math.comb(loops, used) * used**machines for used in range(loops + 1))
    return sum(terms) // math.factorial(loops)


@kernel
def _next_layouts(layout: Ints, loops: int, layouts: Ints) -> tuple[int, bool]:
    """Count through the layouts that use every loop, with loops numbered in the order of their first machines."""
    size, highest = len(layout), np.zeros(len(layout), np.int32)
    for row in range(len(layouts)):
        for machine in range(size):
            layouts[row, machine] = layout[machine]
            highest[machine] = max(layout[machine], highest[machine - 1] if machine else 0)
        raised = size - 1
        while raised > 0 and (layout[raised] > highest[raised - 1] or layout[raised] == loops - 1):
            raised -= 1
        if raised == 0:
            return row + 1, False
        layout[raised] += 1
        used = max(layout[raised], highest[raised - 1])
        for machine in range(raised + 1, size):  # the last machines open the loops that are still unused
            opened = machine - (size - loops)
            layout[machine] = opened if opened > used else 0
    return len(layouts), True
