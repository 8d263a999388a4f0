"""Runs pymoo and moptipy on a user's compiled cost function. It needs both packages.

Each peer has one algorithm for permutations and one for bits: the best by mean gap in trials of 2 s on the benchmark's
own instances, with 1 to 3 other seeds. The trials were short, so those that came close may be as good.

- moptipy 0.9.122: RLS with insertions or swaps, and with flips of one bit or at the rates 1/n and 2/n; a (16+16) EA
  with crossover; EAFEA; and annealing from the temperatures 2, 16, 50 and 200, each with one schedule for all
  instances. Annealing won on permutations, where RLS with insertions came next, and RLS won on bits.
- pymoo 0.6.2: GAs of 20 and 100, and of 50 without duplicates, with order crossover and inversion, or uniform crossover
  and bit flips; a GA on random keys; and BRKGA. BRKGA won on permutations, and the GA of 100 on bits.
"""

import time
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from own_cases import Case, Outcome


def _moptipy_space(case: Case) -> Any:
    from moptipy.spaces.bitstrings import BitStrings
    from moptipy.spaces.permutations import Permutations

    if case.is_binary:
        return BitStrings(case.items)
    return Permutations.standard(case.items)


def _moptipy_best(case: Case) -> Any:
    """The temperature is in the cost's units. It suits these shops, whose times are all below 100."""
    from moptipy.algorithms.modules.temperature_schedule import ExponentialSchedule
    from moptipy.algorithms.so.rls import RLS
    from moptipy.algorithms.so.simulated_annealing import SimulatedAnnealing
    from moptipy.operators.bitstrings.op0_random import Op0Random
    from moptipy.operators.bitstrings.op1_m_over_n_flip import Op1MoverNflip
    from moptipy.operators.permutations.op0_shuffle import Op0Shuffle
    from moptipy.operators.permutations.op1_insert1 import Op1Insert1

    if case.is_binary:
        return RLS(Op0Random(), Op1MoverNflip(case.items, m=2))
    schedule = ExponentialSchedule(t0=50.0, epsilon=3e-5)
    return SimulatedAnnealing(Op0Shuffle(_moptipy_space(case)), Op1Insert1(), schedule)


def run_moptipy(case: Case, seconds: float, seed: int) -> Outcome:
    from moptipy.api.execution import Execution
    from moptipy.api.objective import Objective

    function = case.cost.func
    data = case.data
    sign = case.sign

    class Cost(Objective):
        def evaluate(self, solution: np.ndarray) -> int:
            return sign * function(solution, *data)

        def is_always_integer(self) -> bool:
            return True

    def new_execution() -> Execution:
        execution = Execution()
        execution.set_solution_space(_moptipy_space(case))
        execution.set_objective(Cost())
        execution.set_algorithm(_moptipy_best(case))
        return execution.set_rand_seed(seed)

    with new_execution().set_max_fes(100).execute():
        pass  # compiles the cost and the operators

    execution = new_execution().set_max_time_millis(round(1000 * seconds))
    started = time.perf_counter()
    with execution.execute() as process:
        elapsed = time.perf_counter() - started
        best = process.create()
        process.get_copy_of_best_y(best)
        return Outcome(best, sign * process.get_best_f(), process.get_consumed_fes(), elapsed)


def _pymoo_best(case: Case) -> Any:
    from pymoo.algorithms.soo.nonconvex.brkga import BRKGA
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling

    if not case.is_binary:
        return BRKGA(n_elites=20, n_offsprings=70, n_mutants=10)
    return GA(
        pop_size=100,
        sampling=BinaryRandomSampling(),
        crossover=UniformCrossover(),
        mutation=BitflipMutation(),
        eliminate_duplicates=False,
    )


@numba.njit
def _score_rows(function: Any, solutions: np.ndarray, data: tuple) -> np.ndarray:
    costs = np.empty(len(solutions))
    for row in range(len(solutions)):
        costs[row] = function(solutions[row], *data)
    return costs


def _decoded(case: Case, genes: np.ndarray) -> np.ndarray:
    """Real genes are the random keys of a permutation."""
    if case.is_binary or genes.dtype.kind == "i":
        return np.ascontiguousarray(genes, np.int32)
    return genes.argsort().astype(np.int32)


def run_pymoo(case: Case, seconds: float, seed: int, new_algorithm: Callable[[Case], Any] = _pymoo_best) -> Outcome:
    """A whole generation is scored in one compiled call, which is the fastest way that pymoo offers."""
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    class Cost(Problem):
        def _evaluate(self, genes: np.ndarray, out: dict[str, Any], *arguments: Any, **keywords: Any) -> None:
            out["F"] = case.sign * _score_rows(case.cost.func, _decoded(case, genes), case.data)

    problem = Cost(n_var=case.items, xl=0, xu=1)
    minimize(problem, new_algorithm(case), ("n_gen", 2), seed=seed)  # compiles

    algorithm = new_algorithm(case)
    started = time.perf_counter()
    result = minimize(problem, algorithm, TimeBasedTermination(seconds), seed=seed)
    elapsed = time.perf_counter() - started

    best = result.opt[0]
    return Outcome(_decoded(case, best.X), case.sign * best.F[0], result.algorithm.evaluator.n_eval, elapsed)
