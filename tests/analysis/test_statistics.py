import math

import pytest

from metaheur.analysis.comparison import analyse
from metaheur.analysis.comparison_report import comparison_report
from metaheur.analysis.significance import holm
from metaheur.core.run import TracePoint
from support.results import compared, frame


def test_holm_by_hand():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]


def test_wilcoxon_by_hand():
    # a loses where the difference has rank 2, of 8. Three of the 256 sign patterns have a rank sum of 2 or less.
    result = compared(a=[100, 102, *[100] * 6], b=[101, 100, 103, 104, 105, 106, 107, 108])
    (classical,) = result.classical_pairs
    assert classical.p == pytest.approx(2 * 3 / 256)
    assert classical.winner == "a"

    # The verdict sees only who won: 7 to 1, as 9 of the patterns do or better.
    (pair,) = result.pairs
    assert pair.p == pytest.approx(2 * 9 / 256)
    assert pair.winner is None
    assert pair.a12 == 7 / 8
    assert result.verdict[-1] == "The classical Wilcoxon test on the instances' means (p = 0.023) puts a ahead of b."


def test_the_verdict_ranks_the_instances_by_a12():
    # Of its four pairings, a wins 4 on six instances and 1 on the seventh, which so has the lowest rank.
    (pair,) = compared(a=[[1, 2]] * 6 + [[2, 9]], b=[[3, 4]] * 6 + [[1, 3]]).pairs
    assert pair.p == pytest.approx(2 * 2 / 128)
    assert pair.a12 == pytest.approx(6.25 / 7)


def test_friedman_by_hand():
    # Rank sums 9, 15 and 24 on 8 instances give χ² = 12 / (8·3·4) · (81 + 225 + 576) − 3·8·4, and p = exp(−χ² / 2).
    result = compared(a=[10] * 7 + [12], b=[12, 13, 14, 15, 16, 17, 18, 11], c=[*range(30, 38)])
    assert result.friedman_p == pytest.approx(math.exp(-14.25 / 2))
    assert [row["mean_rank"] for row in result.algorithms] == [9 / 8, 15 / 8, 3]
    assert [pair.p_adjusted for pair in result.classical_pairs] == pytest.approx([3 * 2 / 256] * 3)
    assert result.verdict[:3] == [
        "There is no single winner on these 8 instances. Not beaten: a and b.",
        "a is better than c.",
        "b is better than c.",
    ]
    assert result.verdict[-2].endswith("separates 3 of the 3 pairs, and the verdict 2.")
    assert result.verdict[-1] == "Only the classical analysis puts a ahead of b."
    assert [(row["beats"], row["beaten_by"]) for row in result.algorithms] == [(1, 0), (1, 0), (0, 2)]


def test_mann_whitney_and_a12_by_hand():
    # b beats a in 1 of 25 pairings. Two of the 252 orders have U of 1 or less.
    result = compared(a=[[1, 2, 3, 4, 6]], b=[[5, 7, 8, 9, 10]])
    (pair,) = result.pairs
    assert pair.p == pytest.approx(2 * 2 / 252)
    assert pair.a12 == pytest.approx(24 / 25)
    assert pair.winner == "a"
    assert 0.5 < pair.a12_interval[0] < pair.a12 <= pair.a12_interval[1] == 1
    assert compared(maximize=True, a=[[1, 2, 3, 4, 6]], b=[[5, 7, 8, 9, 10]]).pairs[0].winner == "b"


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
    result = compared(maximize=True, reference={"i0": 200}, a=[[100, 150, 170, 180], [-4, -2]], b=[[10], [-1]])
    first, _, second, _ = result.instances
    assert [first[key] for key in ("best", "median", "iqr", "gap")] == [180, 160, 172.5 - 137.5, 20]
    assert [second[key] for key in ("best", "median", "gap")] == [-2, -3, 200]
    assert any("no reference for i1" in caution for caution in result.cautions)


def test_missing_cells_and_unequal_budgets_are_said():
    runs = frame(a=[1] * 9, b=[*range(2, 11)], c=[20] * 2)
    runs["budget"] = runs.algorithm.map({"a": "seconds=9", "b": "seconds=1", "c": "seconds=1"})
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


def test_the_verdict_says_where_the_means_point_the_other_way():
    result = compared(mostly=[[10, 10, 100 + i] for i in range(8)], steady=[[30] * 3] * 8)
    assert result.verdict[:2] == [
        "mostly is better than steady on these 8 instances.",
        "But the classical test, the mean rank and the mean gap point the other way, with steady ahead of mostly.",
    ]
    assert not any("But" in sentence for sentence in compared(a=[1] * 8, b=[2] * 8).verdict)


def test_the_verdict_says_where_only_the_gaps_point_the_other_way():
    result = compared(a=[100] * 11 + [900], b=[101] * 12)
    assert result.verdict[1] == "But the mean gap points the other way, with b ahead of a."


def test_a_published_mean_meets_the_others_mean_to_its_printed_digits():
    # Two of our three runs beat the paper's figure, but our mean is that figure, before it was rounded.
    runs = frame(ours=[[10, 10, 40.01]] * 8, paper=[20.0] * 8)
    as_a_run = analyse(runs, False, {})[0]
    assert as_a_run.pairs[0].a12 == pytest.approx(2 / 3)
    assert any("one value on each instance for paper" in caution for caution in as_a_run.cautions)

    runs["is_mean"] = runs.algorithm == "paper"
    assert analyse(runs, False, {})[0].pairs[0].winner == "paper"
    runs["rounding"] = 0.05 * runs.is_mean
    as_a_mean = analyse(runs, False, {})[0]
    assert as_a_mean.pairs[0].a12 == 0.5
    assert any("only means for paper" in caution for caution in as_a_mean.cautions)


@pytest.mark.parametrize("budget", ["seconds=0.5", "iterations=9 seconds=5e-1", "0.5 s", "0.5 Seconds"])
def test_a_time_budget_that_was_overrun_is_said(budget):
    runs = frame(slow=[[1, 2]], prompt=[[3, 4]]).assign(budget=budget, seconds=[0.5, 1.5, 0.5, 0.52])
    overruns = [caution for caution in analyse(runs, False, {})[0].cautions if "overran" in caution]
    assert len(overruns) == 1
    assert overruns[0].startswith("slow overran its budget in 1 of 2 runs, with up to 3 times the seconds.")


@pytest.mark.parametrize(
    ("reference", "caution"),
    [
        ({"x": 1}, "The reference matches no instance, so gaps are to the best found. It names x, and"),
        ({"i0": 5, "i1": 1}, "Some runs are better than the reference, on i0."),
    ],
)
def test_a_reference_that_does_not_fit_is_said(reference, caution):
    assert any(said.startswith(caution) for said in compared(reference=reference, a=[1, 2], b=[3, 4]).cautions)


def test_what_may_be_rounding_is_said():
    cautions = " ".join(compared(a=[0, 300], b=[5e-14, 300 + 6e-14], c=[1, 400]).cautions)
    assert "Objectives within 1e-8 of 0 count as different, on i0." in cautions
    assert "Some means differ only by rounding, on i1." in cautions
    assert "rounding" not in " ".join(compared(tolerance=1e-8, a=[0, 300], b=[5e-14, 300 + 6e-14], c=[1, 400]).cautions)


def test_the_headline_counts_only_the_instances_that_were_compared():
    assert compared(a=[1] * 8, b=[2] * 6).verdict[0].endswith("on the 6 of these 8 instances that they share.")


def test_friedmans_test_may_find_a_difference_that_no_pair_shows():
    assert compared(a=[1] * 5, b=[2] * 5, c=[3] * 5).verdict[-1].endswith("but separates no pair either.")
