import json
import math

import numpy as np
import pandas as pd
import pytest

from metaheur.analysis.comparison import analyse
from metaheur.analysis.comparison_report import comparison_report
from metaheur.analysis.runs import prepare
from metaheur.analysis.statistics import holm, run_tests
from metaheur.core.run import TracePoint


def frame(**algorithms):
    """Each algorithm's objectives, instances by seeds. None has failed, and a string is infeasible."""
    rows = [
        {
            "algorithm": name,
            "instance": f"i{instance}",
            "seed": seed,
            "objective": math.nan if value is None else float(value),
        }
        | {"feasible": isinstance(value, int | float), "seconds": 1.0, "evaluations": 10, "budget": ""}
        for name, instances in algorithms.items()
        for instance, values in enumerate(instances)
        for seed, value in enumerate(values if isinstance(values, list) else [values])
    ]
    return pd.DataFrame(rows)


def compared(maximize=False, reference=None, **algorithms):
    comparison = analyse(frame(**algorithms), maximize, reference or {})[0]
    json.dumps(comparison.to_dict(), allow_nan=False)
    return comparison


def test_holm_by_hand():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]


def test_wilcoxon_by_hand():
    # a loses where the difference has rank 2, of 8. Three of the 256 sign patterns have a rank sum of 2 or less.
    (pair,) = compared(a=[100, 102, *[100] * 6], b=[101, 100, 103, 104, 105, 106, 107, 108]).pairs
    assert pair.p == pytest.approx(2 * 3 / 256)
    assert pair.winner == "a"
    assert pair.a12 == 7 / 8


def test_friedman_by_hand():
    # Rank sums 9, 15 and 24 on 8 instances give χ² = 12 / (8·3·4) · (81 + 225 + 576) − 3·8·4, and p = exp(−χ² / 2).
    result = compared(a=[10] * 7 + [12], b=[12, 13, 14, 15, 16, 17, 18, 11], c=[*range(30, 38)])
    assert result.friedman_p == pytest.approx(math.exp(-14.25 / 2))
    assert [row["mean_rank"] for row in result.algorithms] == [9 / 8, 15 / 8, 3]
    assert [pair.p_adjusted for pair in result.pairs] == pytest.approx([3 * 2 / 256] * 3)
    assert result.verdict[:2] == ["a is better than b and c on these 8 instances.", "b is better than c."]


def test_mann_whitney_and_a12_by_hand():
    # b beats a in 1 of 25 pairings. Two of the 252 orders have U of 1 or less.
    result = compared(a=[[1, 2, 3, 4, 6]], b=[[5, 7, 8, 9, 10]])
    (pair,) = result.pairs
    assert pair.p == pytest.approx(2 * 2 / 252)
    assert pair.a12 == pytest.approx(24 / 25)
    assert pair.winner == "a"
    assert 0.5 < pair.a12_interval[0] < pair.a12 <= pair.a12_interval[1] == 1
    assert compared(maximize=True, a=[[1, 2, 3, 4, 6]], b=[[5, 7, 8, 9, 10]]).pairs[0].winner == "b"


@pytest.mark.parametrize(("algorithms", "instances", "seeds"), [(2, 12, 3), (4, 15, 2), (3, 1, 15)])
def test_equal_algorithms_have_a_winner_about_5_percent_of_the_time_or_less(algorithms, instances, seeds):
    rng, winners, repeats = np.random.default_rng(1), 0, 200
    for _ in range(repeats):
        draws = 10 ** rng.uniform(0, 6, (instances, 1)) * (
            1 + 0.1 * rng.exponential(size=(algorithms, instances, seeds))
        )
        runs = frame(**{f"a{number}": values.tolist() for number, values in enumerate(draws)})
        runs["feasible"] = rng.random(len(runs)) > 0.05
        winners += any(pair.winner for pair in run_tests(prepare(runs, False, {}), intervals=False).pairs)
    assert winners / repeats <= 0.05 + 2 * math.sqrt(0.05 * 0.95 / repeats)


def test_many_seeds_do_not_stand_in_for_instances():
    result = compared(a=[[1] * 100] * 3, b=[[2] * 100] * 3)
    assert result.pairs[0].winner is None
    assert "Too few instances: with 3" in result.cautions[0]
    assert "at least 6" in result.cautions[0]


@pytest.mark.parametrize("instances", [1, 8])
def test_variants_that_tie_on_every_seed_show_no_difference(instances):
    same = [[5, 6, 9]] * instances
    result = compared(a=same, b=same, c=same)
    assert result.verdict[0].startswith("No difference")
    assert {(pair.p_adjusted, pair.winner, pair.a12) for pair in result.pairs} == {(1, None, 0.5)}


def test_infeasible_and_failed_runs_rank_last_whatever_their_objective():
    result = compared(lucky=[[1, "1", None]] * 7, steady=[[900, 901, 902]] * 7)
    assert result.pairs[0].winner == "steady"
    assert result.cautions == ["Infeasible runs rank last: lucky 7 of 21.", "Failed runs rank last: lucky 7 of 21."]
    assert result.instances[0].items() >= {"runs": 3, "feasible_rate": 1 / 3, "best": 1, "median": None}.items()
    assert compared(a=[[1, 2]], b=[[None, None]]).verdict[0].startswith("Every run of b failed")
    assert "No run found a feasible" in compared(a=[["1", None]], b=[[None, "2"]]).verdict[0]


def test_summaries_by_hand_with_a_reference_and_when_maximising():
    result = compared(maximize=True, reference={"i0": 200}, a=[[100, 150, 170, 180], [-4, -2]], b=[[10], [0]])
    first, _, second, _ = result.instances
    assert [first[key] for key in ("best", "median", "iqr", "gap")] == [180, 160, 172.5 - 137.5, 20]
    assert [second[key] for key in ("best", "median", "gap")] == [-2, -3, 75]
    assert any("no reference for i1" in caution for caution in result.cautions)


def test_missing_cells_and_unequal_budgets_are_said():
    runs = frame(a=[1] * 9, b=[*range(2, 11)], c=[20] * 2)
    runs.loc[runs.algorithm == "a", "budget"] = "seconds=9"
    result = analyse(runs, False, {})[0]
    assert [pair.units for pair in result.pairs] == [9, 2, 2]
    assert "Runs are missing for c on i2" in result.cautions[0]
    assert "budgets are unequal" in result.cautions[1]
    assert result.pairs[0].winner == "a"


def test_names_that_differ_only_in_case_are_pointed_out():
    assert any("ours and Ours are spelt almost alike" in caution for caution in compared(ours=[1], Ours=[2]).cautions)


def test_forbidden_and_failed_runs_of_an_experiment_are_told_apart_and_drawn():
    runs = frame(a=[[1, 2]] * 2, b=[[None, None]] * 2)
    runs["stopped"] = ["iterations"] * 7 + ["failed"]
    runs["trace"] = [[TracePoint(0, 1, 0.1, 2.0, True)]] * 4 + [[TracePoint(0, 1, 0.1, None, False)]] * 4
    result, *analysis = analyse(runs, False, {})
    assert result.cautions[-2:] == ["Infeasible runs rank last: b 3 of 4.", "Failed runs rank last: b 1 of 4."]
    assert "figures/convergence-by-time.svg" in comparison_report("t", result, *analysis).files()
