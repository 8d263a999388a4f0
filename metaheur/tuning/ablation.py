"""The ablation: from the start to the winner one parameter at a time, to tell which changes gave the gain."""

from itertools import pairwise

from metaheur.analysis.ablation_steps import AblationStep, measure_steps
from metaheur.tuning.ablation_order import OrderSearch
from metaheur.tuning.ablation_route import Route, changes_between, enabling_steps
from metaheur.tuning.final_test import FinalTest
from metaheur.tuning.fresh_runs import FreshRuns
from metaheur.tuning.trials import Trial

_LEAST_RUNS_EACH = 8
"""However small the test is, a candidate for the next step may have this many runs."""


def ablate(fresh_runs: FreshRuns, test: FinalTest, chosen: Trial, search_runs: int) -> list[AblationStep]:
    """Choose the order of the steps on runs of its own, and measure them on the test's instances and seeds.

    It makes no more runs than the search and the test together. At least half as many as the search had are kept
    for the order, and the rest limits the number of steps. The last step makes all changes that remain.
    """
    route = Route(fresh_runs.race.scenario, chosen.point)
    pairs = len(test.steps)
    budget = search_runs + 2 * pairs
    affordable = (budget - search_runs // 2) // pairs
    most_waypoints = max(0, min(affordable, len(route.remaining(route.start)) - 1))

    runs_for_order = budget - most_waypoints * pairs
    search = OrderSearch(fresh_runs, route, runs_for_order, most_runs_each=max(pairs // 2, _LEAST_RUNS_EACH))
    path = search.waypoints(most_waypoints)

    on_the_way = {f"ablation {number}": waypoint.config for number, waypoint in enumerate(path[1:-1], 1)}
    runs_on_the_way = test.perform("ablation", on_the_way) if on_the_way else []
    changes = [changes_between(here, there) for here, there in pairwise(path)]
    return measure_steps(changes, [test.start, *runs_on_the_way, test.tuned], enabling_steps(path))
