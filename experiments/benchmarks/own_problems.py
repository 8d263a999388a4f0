"""A user's own problem: the gallery's models, beside pymoo and moptipy, and against the bare cost function."""

import time
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from statistics import fmean, median
from typing import Any

import numba
import numpy as np

import metaheur
from common import on_one_core, print_header, print_row, seeds, solve
from gallery import knapsack, max_cut, vehicle_routing
from own_cases import Case, Outcome, cost_only_cases, gallery_case
from own_peers import run_moptipy, run_pymoo

SECONDS = 2
ROUTING_SECONDS = 5
SPEED_SECONDS = 1
SAMPLES = 2048
"""The number of solutions on which a bare function is timed. With far fewer, the processor learns their branches."""
PYTHON_ITEMS = 30


def run_ours(algorithm: Any, case: Case, seconds: float, seed: int) -> Outcome:
    """The run's own clock leaves out compilation."""
    result = solve(case.cost, case.problem, algorithm, seconds=seconds, seed=seed)
    solution = result.solution["values" if case.is_binary else "permutation"]
    return Outcome(np.array(solution), result.objective, result.evaluations, result.seconds)


ARMS = {
    "`default`": partial(run_ours, "default"),
    "pymoo": run_pymoo,
    "moptipy": run_moptipy,
}


def _thousands_a_second(outcomes: list[Outcome]) -> float:
    return median(outcome.evaluations / outcome.seconds for outcome in outcomes) / 1000


@on_one_core
def own_quality(options: Namespace) -> None:
    """One Numba cost for all tools, 2 s: mean % from the reference (thousand evaluations a second)."""
    cases = cost_only_cases(options)
    gaps: dict[str, list[float]] = {arm: [] for arm in ARMS}
    print_header("Instance", *ARMS)
    for case in cases:
        outcomes: dict[str, list[Outcome]] = {arm: [] for arm in ARMS}
        for seed in seeds(options):
            for arm, run in ARMS.items():  # in turn, so that a slow minute falls on all
                outcomes[arm].append(run(case, SECONDS, seed))

        cells = []
        for arm in ARMS:
            mean_gap = fmean(map(case.gap, outcomes[arm]))
            gaps[arm].append(mean_gap)
            cells.append(f"{mean_gap:.2f} ({_thousands_a_second(outcomes[arm]):,.0f})")
        print_row(case.name, *cells)
    print_row("mean", *(f"{fmean(gaps[arm]):.2f}" for arm in ARMS))


@numba.njit
def _call_compiled(function: Any, solutions: np.ndarray, data: tuple, calls: int) -> float:
    """Each call has another solution than the last, and each answer is used, so the compiler can spare none."""
    total = 0.0
    for call in range(calls):
        total += function(solutions[call % SAMPLES], *data)
    return total


def _bare_rate(case: Case, solutions: np.ndarray, calls: int) -> float:
    """Evaluations a second in a compiled loop that does nothing else."""
    loop = partial(_call_compiled, case.cost.func, solutions, case.data)
    loop(1)  # compiles
    started = time.perf_counter()
    loop(calls)
    return calls / (time.perf_counter() - started)


def _rates(case: Case, seed: int) -> tuple[float, float, float]:
    """The evaluations a second of `default`, and of the bare function on neighbours and on random solutions.

    The processor predicts a function's branches on solutions that are alike, as those of a search are, and it is then
    several times as fast. So the neighbours of the run's answer are the strict measure.
    """
    outcome = run_ours("default", case, SPEED_SECONDS, seed)
    rng = np.random.default_rng(seed)
    encoding = metaheur.Bits(case.items) if case.is_binary else metaheur.Permutations(case.items)
    answer = outcome.solution.astype(encoding.dtype)
    neighbours = np.array([encoding.mutate(answer, rng) for _ in range(SAMPLES)])

    on_neighbours = _bare_rate(case, neighbours, outcome.evaluations)
    on_random = _bare_rate(case, encoding.random(SAMPLES, rng), outcome.evaluations // 4)
    return outcome.evaluations / outcome.seconds, on_neighbours, on_random


def _print_compiled_speeds(options: Namespace) -> None:
    print_header(
        "Numba cost, thousand/s", "`default`", "Bare, neighbours", "Share", "Least to most", "Bare, random", "Share"
    )
    for case in cost_only_cases(options):
        ours, on_neighbours, on_random = np.transpose([_rates(case, seed) for seed in seeds(options)]) / 1000
        shares = ours / on_neighbours
        print_row(
            case.name,
            f"{median(ours):,.0f}",
            f"{median(on_neighbours):,.0f}",
            f"{median(shares):.0%}",
            f"{shares.min():.0%} to {shares.max():.0%}",
            f"{median(on_random):,.0f}",
            f"{median(ours / on_random):.0%}",
        )


_COUPLINGS = np.random.default_rng(1).normal(size=(PYTHON_ITEMS, PYTHON_ITEMS))


def python_cost(solution: np.ndarray) -> float:
    """A quadratic form. It is cheap, so that its own noise hides little, and rugged, so that a search keeps going."""
    return float(solution.dot(_COUPLINGS).dot(solution))


class PythonProblem(metaheur.Problem):
    def load(self, items: int) -> None:
        self.encoding = metaheur.Permutations(items)

    def cost(self, solution: np.ndarray) -> float:
        return float(solution.dot(_COUPLINGS).dot(solution))


def _bare_microseconds(cost: Callable[[np.ndarray], float], encoding: metaheur.Encoding, calls: int) -> float:
    solutions = list(encoding.random(SAMPLES, np.random.default_rng(1))) * (1 + calls // SAMPLES)
    started = time.perf_counter()
    for solution in solutions:
        cost(solution)
    return 1e6 * (time.perf_counter() - started) / len(solutions)


def _print_python_overheads(options: Namespace) -> None:
    items = PYTHON_ITEMS
    bounded = {"items": items, "low": -50, "high": 50}
    forms = {
        "`permutation`": (python_cost, {"name": "permutation", "items": items}, metaheur.Permutations(items)),
        "`binary`": (python_cost, {"name": "binary", "items": items}, metaheur.Bits(items)),
        "`integers`": (python_cost, {"name": "integers", **bounded}, metaheur.Integers(items, -50, 50)),
        "a `Problem` subclass": (items, PythonProblem, metaheur.Permutations(items)),
        "`reals`": (python_cost, {"name": "reals", **bounded}, metaheur.Reals(items, -50, 50)),
    }
    print_header(f"Python cost, {items} items", "The function, µs", "Added, µs a move", "Least to most")
    for label, (instance, problem, encoding) in forms.items():
        bare = []
        added = []
        for seed in seeds(options):
            result = solve(instance, problem, seconds=SPEED_SECONDS, seed=seed)
            bare.append(_bare_microseconds(python_cost, encoding, result.evaluations))
            added.append(1e6 * result.seconds / result.evaluations - bare[-1])
        print_row(label, f"{median(bare):.1f}", f"{median(added):.1f}", f"{min(added):.1f} to {max(added):.1f}")


@on_one_core
def own_speed(options: Namespace) -> None:
    """`default` against the bare cost function, in turn, once for each seed: medians."""
    _print_compiled_speeds(options)
    _print_python_overheads(options)


@on_one_core
def own_extras(options: Namespace) -> None:
    """The gallery's delta, constraints and ants: % from the reference."""
    rows = [
        (gallery_case(options, max_cut, "G14"), "`default`, with a delta", "default", SECONDS),
        (gallery_case(options, knapsack, "mknapcb1"), "`default`, with constraints", "default", SECONDS),
    ]
    for name in ("A-n54-k7", "A-n80-k10"):
        case = gallery_case(options, vehicle_routing, name)
        rows.append((case, "the example's ants", vehicle_routing.ALGORITHM, ROUTING_SECONDS))
        rows.append((case, "`default`", "default", ROUTING_SECONDS))

    print_header("Instance", "Algorithm", "Seconds", "Mean", "Worst", "Thousand evaluations/s")
    for case, label, algorithm, seconds in rows:
        outcomes = [run_ours(algorithm, case, seconds, seed) for seed in seeds(options)]
        gaps = [case.gap(outcome) for outcome in outcomes]
        rate = _thousands_a_second(outcomes)
        print_row(case.name, label, seconds, f"{fmean(gaps):.2f}", f"{max(gaps):.2f}", f"{rate:,.0f}")
