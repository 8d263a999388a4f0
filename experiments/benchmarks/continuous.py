"""Real variables: the BBOB functions, beside pymoo, and the time of an evaluation. `bbob` needs ioh and pymoo."""

import math
import timeit
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from statistics import median
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from common import on_one_core, print_header, print_row, seeds, solve
from metaheur import Floats

PRESETS = ("default", "cma-es", "de", "aco-r")
VARIABLES = 10
BOUND = 5.0
FUNCTIONS = range(1, 25)
INSTANCES = (11, 12, 13)
"""The parts were developed on other instances."""
BUDGETS = (1_000, 10_000, 100_000)
TARGETS = np.logspace(2, -8, 51)
GROUPS = {
    "f1–5": range(1, 6),
    "f6–9": range(6, 10),
    "f10–14": range(10, 15),
    "f15–19": range(15, 20),
    "f20–24": range(20, 25),
}


class RunEndedError(Exception):
    """Ends a peer's run from inside its cost function."""


class Recorder:
    """One BBOB function, which notes the error of every evaluation. All arms are measured by it."""

    def __init__(self, function: int, instance: int, variables: int, budget: int) -> None:
        import ioh

        self.function = ioh.get_problem(function, instance, variables)
        self.variables = variables
        self.budget = budget
        self.target = self.function.optimum.y + TARGETS[-1]
        self.costs: list[float] = []

    def score(self, solutions: Floats) -> Floats:
        costs = self.function(solutions.tolist())
        self.costs.extend(costs)
        return np.array(costs)

    def targets_reached(self, evaluations: int) -> float:
        """The share of the targets that the first evaluations reached."""
        error = min(self.costs[:evaluations]) - self.function.optimum.y
        return float(np.mean(error <= TARGETS))


def run_ours(preset: Any, recorder: Recorder, seed: int) -> None:
    problem = {"name": "reals", "items": recorder.variables, "low": -BOUND, "high": BOUND, "batch": True}
    # A budget's target has a relative slack, which would end the run short of the last target.
    target = recorder.target - 1e-9 * abs(recorder.target)
    overrides = {"budget.target": target}
    solve(
        lambda rows: recorder.score(rows), problem, preset, evaluations=recorder.budget, seed=seed, overrides=overrides
    )


def run_pymoo(make_algorithm: Callable[[], Any], recorder: Recorder, seed: int) -> None:
    """An algorithm that stops early is started again with another seed, so that it has its whole budget."""
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Function(Problem):
        def _evaluate(self, solutions: Floats, out: dict[str, Any], *arguments: Any, **keywords: Any) -> None:
            out["F"] = recorder.score(solutions)
            if out["F"].min() <= recorder.target or len(recorder.costs) >= recorder.budget:
                raise RunEndedError

    problem = Function(n_var=recorder.variables, xl=-BOUND, xu=BOUND)
    rng = np.random.default_rng(seed)
    with suppress(RunEndedError):
        while True:
            minimize(problem, make_algorithm(), ("n_eval", recorder.budget), seed=int(rng.integers(1, 2**30)))


def pymoo_cma_es(bipop: bool) -> Any:
    """The step size is a fifth of the range, as is usual on BBOB."""
    from pymoo.algorithms.soo.nonconvex.cmaes import CMAES

    return CMAES(sigma=0.2, restarts=9, restart_from_best=False, bipop=bipop)


def pymoo_de() -> Any:
    """The textbook's settings."""
    from pymoo.algorithms.soo.nonconvex.de import DE

    return DE(pop_size=50, variant="DE/rand/1/bin", F=0.5, CR=0.9)


ARMS = {
    **{f"`{preset}`": partial(run_ours, preset) for preset in PRESETS},
    "pymoo CMAES, BIPOP": partial(run_pymoo, partial(pymoo_cma_es, bipop=True)),
    "pymoo CMAES, IPOP": partial(run_pymoo, partial(pymoo_cma_es, bipop=False)),
    "pymoo DE": partial(run_pymoo, pymoo_de),
}


def measure(arm: str, function: int, instance: int) -> list[float]:
    """The share of the targets that one run has reached after each of the budgets."""
    recorder = Recorder(function, instance, VARIABLES, BUDGETS[-1])
    ARMS[arm](recorder, seed=100 * function + instance)
    return [recorder.targets_reached(budget) for budget in BUDGETS]


def bbob(options: Namespace) -> None:
    """% of the 51 targets reached on the 24 BBOB functions in 10 dimensions, with one run on each of 3 instances."""
    print_header("Algorithm", *(f"{budget:,}" for budget in BUDGETS), *GROUPS, "Runs solved")
    for arm in ARMS:
        shares = np.array([[measure(arm, function, instance) for instance in INSTANCES] for function in FUNCTIONS])
        final = shares[:, :, -1]
        by_budget = shares.mean(axis=(0, 1))
        by_group = [final[np.isin(FUNCTIONS, group)].mean() for group in GROUPS.values()]
        percentages = [f"{100 * share:.1f}" for share in (*by_budget, *by_group)]
        print_row(arm, *percentages, np.count_nonzero(final == 1))


def rastrigin(values: Floats) -> float:
    total = 0.0
    for value in values:
        total += value * value + 10 - 10 * math.cos(2 * math.pi * value)
    return total


def score_rows(cost: Callable[[Floats], float], rows: Floats) -> float:
    total = 0.0
    for row in rows:
        total += cost(row)
    return total


def bare_microseconds(cost: Callable[[Floats], float], variables: int) -> float:
    """The time of one call in a plain loop, which is compiled if the cost is."""
    loop = numba.njit(score_rows) if is_jitted(cost) else score_rows
    rows = np.random.default_rng(1).uniform(-BOUND, BOUND, (1000, variables))
    seconds = min(timeit.repeat(lambda: loop(cost, rows), number=1, repeat=20))
    return 1e6 * seconds / len(rows)


@on_one_core
def reals_speed(options: Namespace) -> None:
    """Median µs an evaluation of Rastrigin's function, with the search and without."""
    compiled = numba.njit(rastrigin)
    cases = [
        ("Python", rastrigin, 10, "seconds", 1),
        ("Python", rastrigin, 10, "evaluations", 100_000),
        ("Numba", compiled, 10, "seconds", 1),
        ("Numba", compiled, 10, "evaluations", 100_000),
        ("Numba", compiled, 1000, "seconds", 1),
    ]
    print_header("Cost", "Variables", "Budget", "Bare", *(f"`{preset}`" for preset in PRESETS))
    for kind, cost, variables, limit, amount in cases:
        problem = {"name": "reals", "items": variables, "low": -BOUND, "high": BOUND}
        times = [bare_microseconds(cost, variables)]
        for preset in PRESETS:
            results = [solve(cost, problem, preset, seed=seed, **{limit: amount}) for seed in seeds(options)]
            times.append(median(1e6 * result.seconds / result.evaluations for result in results))
        print_row(kind, f"{variables:,}", f"{limit}: {amount:,}", *(f"{time:.2f}" for time in times))
