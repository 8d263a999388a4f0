"""`ga` beside pymoo's genetic algorithms, on one compiled cost function and in the same time. It needs pymoo.

pymoo 0.6.2 scores a whole generation in one compiled call. Its GA is the best by mean gap in trials of 2 s, with two
other seeds, on this benchmark's own ta051 and knapsack. Those trials had populations of 20 and 100 with order crossover
and inversion, and of 100 and 200 with uniform crossover and bit flips, with and without the elimination of duplicates.
The last column is pymoo as `own_peers` sets it up: BRKGA on permutations, and a GA that keeps duplicates on bits.
"""

from argparse import Namespace
from statistics import fmean, median
from typing import Any

import numpy as np

from common import on_one_core, print_header, print_row, seeds, solve
from gallery import flow_shop
from own_cases import Case, Outcome, cost_only_cases, gallery_case
from own_peers import run_pymoo

SECONDS = 2


def _pymoo_ga(case: Case) -> Any:
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling

    if case.is_binary:
        return GA(
            pop_size=100,
            sampling=BinaryRandomSampling(),
            crossover=UniformCrossover(),
            mutation=BitflipMutation(),
            eliminate_duplicates=True,
        )
    return GA(
        pop_size=100,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
        eliminate_duplicates=False,
    )


def _run_ga(case: Case, seed: int, **budget: float) -> Outcome:
    result = solve(case.cost, case.problem, "ga", seed=seed, **budget)
    solution = result.solution["values" if case.is_binary else "permutation"]
    return Outcome(np.array(solution), result.objective, result.evaluations, result.seconds)


def _cell(case: Case, outcomes: list[Outcome]) -> str:
    thousands = median(outcome.evaluations for outcome in outcomes) / 1000
    return f"{fmean(map(case.gap, outcomes)):.2f} ({thousands:,.0f})"


@on_one_core
def ga_peers(options: Namespace) -> None:
    """`ga` and pymoo on one Numba cost, 2 s: mean % from the reference (thousand evaluations)."""
    shared = {case.name: case for case in cost_only_cases(options)}
    cases = [gallery_case(options, flow_shop, "ta041"), shared["ta051"], shared["ta081"], shared["mknapcb1"]]
    print_header("Instance", "`ga`", "pymoo's GA", "`ga`, with as few evaluations", "pymoo as in `own-quality`")
    for case in cases:
        rows = []
        for seed in seeds(options):  # in turn, so that a slow minute falls on all
            ours = _run_ga(case, seed, seconds=SECONDS)
            theirs = run_pymoo(case, SECONDS, seed, _pymoo_ga)
            ours_on_their_budget = _run_ga(case, seed, evaluations=theirs.evaluations)
            rows.append([ours, theirs, ours_on_their_budget, run_pymoo(case, SECONDS, seed)])
        print_row(case.name, *(_cell(case, list(outcomes)) for outcomes in zip(*rows, strict=True)))
