"""Large neighbourhood search: `lns` beside the ALNS package, which it needs."""

from argparse import Namespace
from functools import partial
from statistics import fmean

from alns_operators import run_alns
from common import on_one_core, print_header, print_row, seeds
from gallery import flow_shop, knapsack
from own_cases import gallery_case
from own_problems import run_ours

SECONDS = 2

ARMS = {
    "`lns`": partial(run_ours, "lns"),
    "ALNS, operators in Python": partial(run_alns, False),
    "ALNS, inner loops in Numba": partial(run_alns, True),
}


@on_one_core
def lns_peers(options: Namespace) -> None:
    """`lns` and the ALNS package on one Numba cost, 2 s: mean % from the reference (least to most)."""
    cases = [gallery_case(options, flow_shop, name) for name in ("ta041", "ta051", "ta081")]
    cases.append(gallery_case(options, knapsack, "mknapcb1"))

    print_header("Instance", *ARMS)
    for case in cases:
        gaps: dict[str, list[float]] = {arm: [] for arm in ARMS}
        for seed in seeds(options):
            for arm, run in ARMS.items():  # in turn, so that a slow minute falls on all
                gaps[arm].append(case.gap(run(case, SECONDS, seed)))
        print_row(case.name, *(f"{fmean(gap):.2f} ({min(gap):.2f} to {max(gap):.2f})" for gap in gaps.values()))
