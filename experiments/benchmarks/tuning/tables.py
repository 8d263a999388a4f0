"""The benchmark's tables: each arm's mean, its paired difference from ours, and what it cost."""

from statistics import fmean

from scipy import stats

from common import print_header, print_row
from tuning.arms import HEADINGS
from tuning.cache import Key, Measurement
from tuning.scenario import BUDGETS

Measurements = dict[Key, Measurement]


def print_tables(measurements: Measurements, scenarios: list[str]) -> None:
    arms = [arm for arm in HEADINGS if any(key.arm == arm for key in measurements)]
    headings = [HEADINGS[arm] for arm in arms]
    print("\nThe mean, and in brackets the paired 95% interval of its excess over ours. Bold: the interval lacks 0.")
    for index, budget in enumerate(BUDGETS):
        print_header(f"{budget:,} runs", *headings)
        for scenario in scenarios:
            ours = _figures(measurements, scenario, "ours", index)
            cells = []
            for arm in arms:
                figures = _figures(measurements, scenario, arm, index)
                cells.append(_cell(figures, {} if arm in ("start", "ours") else ours))
            print_row(scenario, *cells)

    print_header("Repeats (processor seconds each)", *headings)
    for scenario in scenarios:
        print_row(scenario, *(_effort(_repeats(measurements, scenario, arm)) for arm in arms))


def _repeats(measurements: Measurements, scenario: str, arm: str) -> dict[int, Measurement]:
    return {key.repeat: found for key, found in measurements.items() if (key.scenario, key.arm) == (scenario, arm)}


def _figures(measurements: Measurements, scenario: str, arm: str, budget_index: int) -> dict[int, float]:
    return {repeat: found.figures[budget_index] for repeat, found in _repeats(measurements, scenario, arm).items()}


def _cell(figures: dict[int, float], ours: dict[int, float]) -> str:
    """Both are by repeat. The interval is Student's, over the repeats that both have."""
    if not figures:
        return ""
    mean = f"{fmean(figures.values()):.2f}"
    differences = [figure - ours[repeat] for repeat, figure in figures.items() if repeat in ours]
    if len(differences) < 2:
        return mean
    margin = stats.t.ppf(0.975, len(differences) - 1) * stats.sem(differences)
    low = fmean(differences) - margin
    high = fmean(differences) + margin
    if low > 0 or high < 0:
        mean = f"**{mean}**"
    return f"{mean} ({low:.2f}, {high:.2f})"


def _effort(repeats: dict[int, Measurement]) -> str:
    if not repeats:
        return ""
    return f"{len(repeats)} ({fmean(found.seconds for found in repeats.values()):.1f})"
