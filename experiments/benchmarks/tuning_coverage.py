"""How often the interval of a study's test holds the true gain, on synthetic runs."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from common import print_header, print_row
from metaheur.analysis.gain import measure_gain
from metaheur.common.arrays import Floats

REPEATS = 400
LAYOUTS = ((1, 30), (3, 34), (5, 6), (10, 3), (50, 2))
"""The numbers of instances and of seeds."""
TRUE_GAIN = 5.0
DISASTER = 80.0
"""What a very bad run adds to a cost of about 100."""


class Noise(NamedTuple):
    draw: Callable[[np.random.Generator, tuple[int, int]], Floats]
    """Draws with a mean of 0."""
    disaster_rate: float = 0.0
    """The share of the tuned runs that are very bad."""


def _normal(rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
    return rng.normal(0, 3, shape)


def _skewed(rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
    return 2 * (rng.lognormal(0, 1, shape) - np.exp(0.5))


NOISES = {
    "normal": Noise(_normal),
    "skewed": Noise(_skewed),
    "1 run in 10 is very bad": Noise(_normal, 0.1),
    "1 in 20": Noise(_normal, 0.05),
    "1 in 50": Noise(_normal, 0.02),
}


def tuning_coverage(_options: Namespace) -> None:
    """How often a study's 95% interval holds the true gain, in percent / with the misses that its verdict warns of."""
    columns = [f"{instances} × {seeds}" for instances, seeds in LAYOUTS]
    print_header("Noise, on instances × seeds", *columns)
    for name, noise in NOISES.items():
        print_row(name, *(_coverage(noise, layout) for layout in LAYOUTS))

    print_header("Equal configurations: helped / worse", *columns)
    for name, maximize in (("minimising", False), ("maximising", True)):
        print_row(name, *(_false_claims(layout, maximize) for layout in LAYOUTS))


def _coverage(noise: Noise, layout: tuple[int, int]) -> str:
    """The tuned runs have half the start's noise. With five instances or more, the gain differs between them."""
    rng = np.random.default_rng(1)
    instances, seeds = layout
    truth = TRUE_GAIN - noise.disaster_rate * DISASTER
    is_warned_of = noise.disaster_rate < 3 / (instances * seeds)
    covered = 0
    warned = 0
    for _ in range(REPEATS):
        gains = TRUE_GAIN + rng.normal(0, 1 if instances >= 5 else 0, (instances, 1))
        disasters = rng.random(layout) < noise.disaster_rate
        start = 100 + noise.draw(rng, layout)
        tuned = 100 - gains + noise.draw(rng, layout) / 2 + DISASTER * disasters
        gain = measure_gain(_records(start), _records(tuned), unseen=True)
        if gain.low <= truth <= gain.high:
            covered += 1
        elif noise.disaster_rate and is_warned_of and not disasters.any():
            warned += 1
    if not warned:
        return _percent(covered)
    return f"{_percent(covered)} / {_percent(covered + warned)}"


def _false_claims(layout: tuple[int, int], maximize: bool) -> str:
    """The objectives are log-normal, and vary about as much as they are large."""
    rng = np.random.default_rng(1)
    helped = 0
    worse = 0
    for _ in range(REPEATS):
        start = _records(rng.lognormal(0, 1, layout), maximize)
        tuned = _records(rng.lognormal(0, 1, layout), maximize)
        gain = measure_gain(start, tuned, unseen=True)
        helped += gain.low > 0
        worse += gain.high < 0
    return f"{_percent(helped)} / {_percent(worse)}"


def _records(objectives: Floats, maximize: bool = False) -> list[dict[str, Any]]:
    """`objectives` has a row for each instance."""
    records = []
    for (instance, _), objective in np.ndenumerate(objectives):
        result = {"objective": objective, "feasible": True, "violations": {}, "maximize": maximize}
        records.append({"instance": str(instance), "result": result})
    return records


def _percent(count: int) -> str:
    return f"{100 * count / REPEATS:.1f}"
