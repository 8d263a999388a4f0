"""The test that ends a study: the winner meets the starting configuration on runs that chose neither."""

import math
from itertools import islice

from metaheur.analysis.gain import Gain, measure_gain
from metaheur.config.study import Study
from metaheur.tuning.fresh_runs import FreshRuns
from metaheur.tuning.trials import Trial

_FIRST_TEST_SEED = 2_000_001
_LEAST_TEST_RUNS = 20
_LEAST_TEST_SEEDS = 2


def final_test(fresh_runs: FreshRuns, chosen: Trial) -> Gain:
    """The gain of the chosen trial over the start, from paired runs on the test instances if there are any."""
    race = fresh_runs.race
    scenario = race.scenario
    cases = scenario.test or scenario.training
    run_count = _seed_count(race.study, len(cases)) * len(cases)
    steps = list(islice(fresh_runs.steps(cases, _FIRST_TEST_SEED), run_count))

    records = fresh_runs.perform("test", {"start": scenario.start, "tuned": race.config_of(chosen)}, steps)
    return measure_gain(
        start=[dict(record) for record in records["start"]],
        tuned=[dict(record) for record in records["tuned"]],
        unseen=scenario.unseen,
    )


def _seed_count(study: Study, case_count: int) -> int:
    if study.test_seeds:
        return study.test_seeds
    for_enough_runs = math.ceil(_LEAST_TEST_RUNS / case_count)
    return max(len(study.seeds), _LEAST_TEST_SEEDS, for_enough_runs)
