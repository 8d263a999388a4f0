"""A repair for every constraint."""

from typing import Any

from metaheur import Ints, Repair, Run, param
from metaheur_tagv.problem import TandemLoops
from metaheur_tagv.search.mending import USUAL_ROUNDS, Mender


class Guided(Repair[TandemLoops]):
    """A repair that pulls overlapping zones apart, then mends the other constraints by the cheapest moves.

    Those are size, balance, six sigma, workload, `together`, `apart` and `max_machines`. A layout that is still
    infeasible after the last round is returned as it is then.
    """

    needs = ("layout_model",)

    rounds: int = param(
        USUAL_ROUNDS,
        "Most rounds of moves on one layout. Each round doubles the penalty for a violation.",
        ge=0,
        le=50,
        varies=True,
    )

    def start(self, run: Run[TandemLoops, Any]) -> None:
        """Prepare the moves."""
        self.mender = Mender(run.problem.layout_model())

    def repair(self, solutions: Ints, run: Run[TandemLoops, Any]) -> Ints:
        """Repair the layouts in place, as many as time allows."""
        for solution in solutions:
            if run.out_of_time:
                break
            self.mender.mend(solution[: run.problem.size], self.rounds, run)
        return solutions
