"""Proves a layout optimal, or a plant infeasible."""

import logging
import math
from typing import Any, Literal

import numpy as np

from metaheur import InputError, Ints, Part, Run, import_extra, kernel, param
from metaheur_tagv.figures import number

MAX_EXACT_MACHINES = 200
_MOST_ENUMERATED = 3_000_000
_BATCH = 4096


class Exact(Part):
    """Enumerates the layouts of a tiny plant. A larger one goes to CP-SAT, which needs the extra `exact`."""

    needs = ("layout_model",)

    method: Literal["auto", "enumeration", "cp-sat"] = param("auto", "auto enumerates up to 3 million layouts.")

    def check_fit(self, problem: Any) -> None:
        if problem.size > MAX_EXACT_MACHINES:
            raise InputError(f"exact takes at most {MAX_EXACT_MACHINES} machines, not {problem.size:,}")
        tiny = _count_layouts(problem.size, problem.groups) <= _MOST_ENUMERATED
        self.enumerates = tiny if self.method == "auto" else self.method == "enumeration"
        if not self.enumerates:
            import_extra("ortools.sat.python.cp_model", "exact")

    def start(self, run: Run) -> None:
        model = run.problem.layout_model()
        # Flow costs 1 between loops and, spread evenly over them, intra_weight / L inside.
        self.bound = model.links.flow.sum() / 2 * min(1, model.rules.intra_weight / model.rules.loops)
        self.proved = False

    def build(self, run: Run) -> Ints:
        if self.enumerates:
            self.proved = _enumerate(run)
        else:
            from metaheur_tagv.cp_sat import prove

            logging.getLogger("metaheur").info("CP-SAT is looking for a proof, which may take the whole budget.")
            self.proved, bound = prove(run)
            self.bound = max(self.bound, bound)
        if self.proved:
            run.stop("infeasible" if run.best.violation[0] else "optimal")
        return run.best.solutions.copy()

    def finish(self, run: Run) -> None:
        feasible, objective = not run.best.violation[0], run.best.cost[0]
        bound = (objective if feasible else math.inf) if self.proved else self.bound
        run.metrics |= {"proved": self.proved, "bound": bound}
        method = "enumeration" if self.enumerates else "CP-SAT"
        if self.proved:
            run.notes.append(
                f"Proved by {method}: {'this layout is optimal' if feasible else 'no layout is feasible'}."
            )
        else:
            found = (
                f"This layout is at most {objective / bound - 1:.1%} above the optimum."
                if feasible and bound > 0
                else ""
            )
            run.notes.append(f"NOT PROVED: the budget ended first. No layout is below {number(bound)}. {found}".strip())


def _count_layouts(machines: int, loops: int) -> int:
    """Stirling's number of the second kind."""
    terms = ((-1) ** (loops - used) * math.comb(loops, used) * used**machines for used in range(loops + 1))
    return sum(terms) // math.factorial(loops)


def _enumerate(run: Run) -> bool:
    """Score every layout once, and say whether the budget sufficed."""
    size, loops = run.problem.size, run.problem.groups
    layout = np.maximum(0, np.arange(size) - (size - loops)).astype(np.int32)
    while count := run.allowance(_BATCH):
        layouts = np.empty((count, size), np.int32)
        filled, more = _next_layouts(layout, loops, layouts)
        run.evaluate(layouts[:filled])
        if not more:
            return True
    return False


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
