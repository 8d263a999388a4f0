"""How often `compare` names a winner on synthetic results, by its own method and by the classical one."""

from argparse import Namespace
from collections.abc import Callable

import numpy as np
import pandas as pd

from common import print_header, print_row
from metaheur.analysis.runs import prepare
from metaheur.analysis.statistics import run_tests
from metaheur.common.arrays import Floats

REPEATS = 1000
INSTANCES = 20

# Each turns standard normal draws into costs and keeps their order, so that a lead means the same in all of them.
NOISES: dict[str, Callable[[Floats], Floats]] = {
    "normal": lambda draws: draws,
    "skewed": lambda draws: np.exp(1.5 * draws),
    "ties": lambda draws: np.ceil(np.maximum(0, 2 * (draws - 0.84))),  # 80% are at the optimum
    "infeasible": lambda draws: np.where(draws < 0.84, draws, np.nan),  # 20% are
}


def false_winners(_options: Namespace) -> None:
    """How often equal algorithms get a winner, in percent: by the verdict / by the classical method."""
    layouts = {
        "30 runs against 1": ((30, 1), INSTANCES),
        "against 3": ((30, 3), INSTANCES),
        "against 30": ((30, 30), INSTANCES),
        "30, 30, 3 and 1": ((30, 30, 3, 1), INSTANCES),
        "30 against 3 on one instance": ((30, 3), 1),
    }
    print_header("Noise", *layouts)
    for noise in NOISES:
        print_row(noise, *(_winners(noise, sizes, instances, lead=0) for sizes, instances in layouts.values()))


def power(_options: Namespace) -> None:
    """How often the better of two algorithms is named, in percent: by the verdict / by the classical method."""
    layouts = {
        "1 run each, lead 1": ((1, 1), 1.0),
        "3 runs each, lead 0.5": ((3, 3), 0.5),
        "30 against 3, lead 0.4": ((30, 3), 0.4),
        "30 runs each, lead 0.15": ((30, 30), 0.15),
    }
    print_header("Noise", *layouts)
    for noise in NOISES:
        print_row(noise, *(_winners(noise, sizes, INSTANCES, lead) for sizes, lead in layouts.values()))


def _winners(noise: str, sizes: tuple[int, ...], instances: int, lead: float) -> str:
    """With a lead, only the first algorithm counts as a winner."""
    rng = np.random.default_rng(1)
    counted = {"0"} if lead else set(map(str, range(len(sizes))))
    by_verdict = 0
    by_classical = 0
    for _ in range(REPEATS):
        results = _results(NOISES[noise], sizes, instances, lead, rng)
        tests = run_tests(prepare(results, maximize=False, reference={}), intervals=False)
        by_verdict += any(pair.winner in counted for pair in tests.pairs)
        by_classical += any(pair.winner in counted for pair in tests.classical)
    if instances == 1:
        return f"{100 * by_verdict / REPEATS:.1f}"
    return f"{100 * by_verdict / REPEATS:.1f} / {100 * by_classical / REPEATS:.1f}"


def _results(
    noise: Callable[[Floats], Floats], sizes: tuple[int, ...], instances: int, lead: float, rng: np.random.Generator
) -> pd.DataFrame:
    """The first algorithm is ahead by `lead` standard deviations. The instances' scales span three powers of ten."""
    algorithm = np.tile(np.repeat(np.arange(len(sizes)), sizes), instances)
    instance = np.repeat(np.arange(instances), sum(sizes))
    draws = rng.normal(size=len(algorithm)) - lead * (algorithm == 0)
    scales = 10 ** rng.uniform(0, 3, instances)
    objective = scales[instance] * (100 + noise(draws))
    columns = {"algorithm": algorithm.astype(str), "instance": instance.astype(str), "objective": objective}
    return pd.DataFrame(columns | {"feasible": ~np.isnan(objective)})
