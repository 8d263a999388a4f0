"""The tuning benchmark's options, and the order of its work."""

import tempfile
from argparse import ArgumentParser, Namespace
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from tuning.arms import HEADINGS, check_options, measure
from tuning.cache import Key, add_to_cache, read_cache
from tuning.develop_real import DEVELOP_REAL
from tuning.develop_surfaces import DEVELOP_SURFACES
from tuning.publish_real import PUBLISH_REAL
from tuning.publish_surfaces import PUBLISH_SURFACES
from tuning.tables import print_tables

SETS = {"develop": DEVELOP_SURFACES | DEVELOP_REAL, "publish": PUBLISH_SURFACES | PUBLISH_REAL}
SCENARIOS = SETS["develop"] | SETS["publish"]


def add_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("tuners")
    group.add_argument(
        "--scenarios",
        nargs="+",
        choices=[*SETS, *SCENARIOS],
        default=["publish"],
        metavar="NAME",
        help=f"sets or single scenarios, from: {', '.join([*SETS, *SCENARIOS])}",
    )
    group.add_argument(
        "--arms",
        nargs="*",
        choices=HEADINGS,
        default=list(HEADINGS),
        metavar="NAME",
        help=f"those to measure, from: {', '.join(HEADINGS)}. The tables also show the others in the cache",
    )
    group.add_argument("--repeats", type=int, help="the most repeats. By default 20 on surfaces, and otherwise 10")
    group.add_argument("--cache", type=Path, help="a file that keeps each measurement, so that none is made twice")
    group.add_argument("--again", action="store_true", help="replace what the cache has of these arms and scenarios")
    group.add_argument("--processes", type=int, default=1)
    group.add_argument("--smac-python", help="the interpreter of an environment with SMAC")
    group.add_argument("--released", type=Path, help="a checkout of release 0.1.0, with its .dist-info folder in it")


def tuners(options: Namespace) -> None:
    """Our tuner and its peers: distance from the optimum, or % above `default` on unseen instances."""
    check_options(options)
    scenarios = [scenario for name in options.scenarios for scenario in SETS.get(name, [name])]
    with tempfile.TemporaryDirectory() as folder:
        cache = options.cache or Path(folder, "cache")
        keys = _keys(scenarios, options)
        work = partial(_measure_once, cache, options)
        if options.processes == 1:
            for key in keys:
                work(key)
        else:
            with ProcessPoolExecutor(options.processes) as pool:  # no run has a time budget
                list(pool.map(work, keys))
        measurements = read_cache(cache)
    shown = {
        key: found for key, found in measurements.items() if key.scenario in scenarios and _is_wanted(key, options)
    }
    print_tables(shown, scenarios)


def _keys(scenarios: list[str], options: Namespace) -> list[Key]:
    """By repeat, so that the table of an unfinished benchmark is of use."""
    keys = [
        Key(scenario, arm, repeat)
        for scenario in scenarios
        for arm in options.arms
        for repeat in range(1, SCENARIOS[scenario].repeats + 1)
    ]
    wanted = [key for key in keys if _is_wanted(key, options)]
    return sorted(wanted, key=lambda key: key.repeat)


def _is_wanted(key: Key, options: Namespace) -> bool:
    return options.repeats is None or key.repeat <= options.repeats


def _measure_once(cache: Path, options: Namespace, key: Key) -> None:
    """The cache is read each time, since another command may be adding to it."""
    if options.again or key not in read_cache(cache):
        add_to_cache(cache, key, measure(SCENARIOS[key.scenario], key.arm, key.repeat, options))
