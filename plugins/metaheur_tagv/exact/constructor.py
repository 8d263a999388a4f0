"""Proves a layout optimal, or a plant infeasible."""

import logging
import math
from typing import Any, Literal

import numpy as np

from metaheur import Constructor, InputError, Ints, Run, import_extra, param
from metaheur_tagv.exact.enumeration import count_layouts, first_layout, next_layouts
from metaheur_tagv.problem import TandemLoops
from metaheur_tagv.reporting.numbers import number

MAX_EXACT_MACHINES = 200
_MOST_ENUMERATED = 3_000_000
_BATCH = 4096


class Exact(Constructor[None, TandemLoops]):
    """A constructor that proves a layout optimal, or a plant infeasible, by enumeration or by CP-SAT.

    It enumerates the layouts of a tiny plant. A larger one goes to CP-SAT, which needs the extra `exact`. The
    metrics `proved` and `bound` say how far it got.
    """

    needs = ("layout_model",)
    always_starts = True

    method: Literal["auto", "enumeration", "cp-sat"] = param(
        "auto", "The method of proof. auto enumerates a plant with up to 3 million layouts, and otherwise calls CP-SAT."
    )

    def check_fit(self, problem: Any) -> None:
        """Choose the method. Refuse a plant that is too large, or that needs CP-SAT where it is not installed."""
        problem.require_flow_objective("exact")
        if problem.size > MAX_EXACT_MACHINES:
            raise InputError(f"exact takes at most {MAX_EXACT_MACHINES} machines, not {problem.size:,}")
        if self.method == "auto":
            self.enumerates = count_layouts(problem.size, problem.groups) <= _MOST_ENUMERATED
        else:
            self.enumerates = self.method == "enumeration"
        if not self.enumerates:
            import_extra("ortools.sat.python.cp_model", "exact")

    def start(self, run: Run[TandemLoops, None]) -> None:
        """Set a first lower bound on the objective."""
        model = run.problem.layout_model()
        plant_flow = model.links.flow.sum() / 2
        # A unit of flow costs 1 between loops and, spread evenly over them, intra_weight / L inside.
        least_unit_cost = min(1, model.rules.intra_weight / model.rules.loops)
        self.bound = plant_flow * least_unit_cost
        self.proved = False

    def build(self, run: Run[TandemLoops, None]) -> Ints:
        """Search for a proof, stop the run if there is one, and return the best layout."""
        if self.enumerates:
            self._enumerate(run)
        else:
            self._call_cp_sat(run)
        if self.proved:
            run.stop("infeasible" if run.best.violation[0] else "optimal")
        return run.best.solutions.copy()

    def finish(self, run: Run[TandemLoops, None]) -> None:
        """Report the bound, and say what was proved."""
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

    def _enumerate(self, run: Run[TandemLoops, None]) -> None:
        """Score every layout once, if the budget suffices."""
        size = run.problem.size
        loops = run.problem.layout_model().rules.loops
        layout = first_layout(size, loops)
        while True:
            count = run.allowance(_BATCH)
            if count == 0:
                return
            layouts = np.empty((count, size), np.int32)
            filled, more = next_layouts(layout, loops, layouts)
            scored = run.evaluate(layouts[:filled])
            if len(scored.solutions) < filled:  # time ran out within the batch
                return
            if not more:
                self.proved = True
                self.bound = math.inf  # no layout is left that could beat the best
                return

    def _call_cp_sat(self, run: Run[TandemLoops, None]) -> None:
        from metaheur_tagv.exact.cp_sat_search import Prover

        logging.getLogger("metaheur").info("CP-SAT is looking for a proof, which may take the whole budget.")
        prover = Prover(run)
        try:
            prover.prove()
        finally:  # Ctrl-C keeps the bound that was reached
            self.proved = prover.proved
            self.bound = max(self.bound, prover.bound)
