"""Drives CP-SAT towards a proof.

The model never excludes a feasible layout, but may admit a few more. Each answer is scored by the real scorer, and
ruled out if it fails, so the proof is for the constraints as they are defined.
"""

import math
from concurrent.futures import Future, wait
from threading import Thread
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from metaheur import Ints, Run
from metaheur_tagv.exact.cp_sat_model import Program
from metaheur_tagv.problem import TandemLoops

_WORK_WITHOUT_A_CLOCK = 30.0  # in CP-SAT's own units, of roughly a second, which keep a result repeatable
_POLL_SECONDS = 0.02


class Prover:
    """A search that asks CP-SAT for layouts better than the run's best, until none is left.

    `proved` and `bound` hold at every moment, so they can be read after Ctrl-C too.
    """

    def __init__(self, run: Run[TandemLoops, None]) -> None:
        self.run = run
        self.proved = False
        self.bound = -math.inf
        self._work_left = _WORK_WITHOUT_A_CLOCK

    def prove(self) -> None:
        """Search until there is a proof, or until the budget or the work limit is reached."""
        run = self.run
        try:
            program = Program(run.problem.layout_model(), lambda: run.out_of_time)
        except TimeoutError:
            return
        if program.flows.rounded:
            run.notes.append("For CP-SAT, flows or intra_weight were rounded, so its proof holds to about 7 digits.")

        while not self.proved and run.allowance(1):
            status = self._search(program)
            unfinished = status in (cp_model.FEASIBLE, cp_model.UNKNOWN)
            if unfinished and not run.out_of_time:
                run.stop("work limit" if self._work_left <= 0 else "solver gave up")
                return

    def _search(self, program: Program) -> Any:
        """One call of CP-SAT, for a layout better than the best. Returns its status."""
        run = self.run
        to_beat = math.inf
        if not run.best.violation[0]:
            to_beat = program.value_of(run.best.solutions[0])
            program.cp.add(program.objective <= to_beat - 1)
        solver = self._new_solver()

        # Python handles signals only between its own steps, so the solver gets a thread while this one waits.
        # Ctrl-C can come even while that thread starts, so the future has to exist before it.
        solving: Future[Any] = Future()
        try:
            Thread(target=_solve, args=(solver, program, solving), daemon=True).start()
            while not solving.done() and not run.out_of_time:
                wait([solving], _POLL_SECONDS)
        finally:
            if not solving.cancel():
                _stop(solver, solving)
                self._take_answer(program, solver, solving.result(), to_beat)

        if solving.cancelled():
            return cp_model.UNKNOWN
        return solving.result()

    def _new_solver(self) -> Any:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.random_seed = int(self.run.rng.integers(2**31))
        solver.parameters.catch_sigint_signal = False  # it would remove Python's handler for good
        if not self.run.budget.seconds:
            solver.parameters.max_deterministic_time = max(0.0, self._work_left)
        return solver

    def _take_answer(self, program: Program, solver: Any, status: Any, to_beat: float) -> None:
        """Raise the bound, and score the layout that CP-SAT has found, if any."""
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refuses the model: {program.cp.validate()}")
        if not self.run.budget.seconds:
            self._work_left -= solver.response_proto.deterministic_time

        # The optimum is either the best layout so far, or one of those that CP-SAT was looking for.
        lowest = to_beat
        if status != cp_model.INFEASIBLE:
            lowest = min(solver.best_objective_bound, to_beat)
        self.bound = max(self.bound, program.least_objective(lowest))

        if status == cp_model.INFEASIBLE:
            self.proved = True
        elif status != cp_model.UNKNOWN:
            layout = _found_layout(solver, program)
            feasible = not self.run.evaluate(layout[None]).violation[0]
            self.proved = feasible and status == cp_model.OPTIMAL
            program.exclude(layout)


def _found_layout(solver: Any, program: Program) -> Ints:
    loops = []
    for flags in program.member:
        values = [solver.value(flag) for flag in flags]
        loops.append(values.index(1))
    return np.array(loops, np.int32)


def _solve(solver: Any, program: Program, solving: Future[Any]) -> None:
    if solving.set_running_or_notify_cancel():
        try:
            solving.set_result(solver.solve(program.cp))
        except Exception as error:
            solving.set_exception(error)


def _stop(solver: Any, solving: Future[Any]) -> None:
    while not solving.done():  # a request that comes before the search has begun is lost
        solver.stop_search()
        wait([solving], _POLL_SECONDS)
