"""The report of a study with very many short trials."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from metaheur.analysis import gain_figures, study_figures
from metaheur.analysis.ablation_steps import Change, measure_steps
from metaheur.analysis.gain import gains_by_instance, measure_gain
from metaheur.analysis.study_findings import StudyFindings
from metaheur.analysis.study_report import study_report
from metaheur.config.dimensions import Dimension, Range
from metaheur.config.goals import TimeToTarget


def runs(objective):
    result = {"objective": objective, "feasible": True, "violations": {}, "maximize": False}
    return [{"instance": name, "result": result} for name in "abcde"]


@pytest.fixture
def findings():
    """The trials crowd around the best point, which is (0.3, 0.7)."""
    points = np.random.default_rng(1).normal((0.3, 0.7), 0.2, (600, 2)).clip(0, 1)
    trials = [
        {
            "number": number,
            "state": "complete",
            "runs": 1,
            "score": (x - 0.3) ** 2 + (y - 0.7) ** 2,
            "validation": None,
            "point": {"part.x": x, "part.y": y},
        }
        for number, (x, y) in enumerate(points.tolist())
    ]
    dimensions = [Dimension(key, Range(low=0, high=1)) for key in ("part.x", "part.y")]
    start, between, tuned = runs(200), runs(180), runs(184)
    steps = measure_steps([[Change("part.x", 0, 0.3)], [Change("part.y", 0, 0.7)]], [start, between, tuned])
    gain = measure_gain(start, tuned, unseen=True)
    return StudyFindings("s", dimensions, trials, 7, gain, 600, 0, False, gains_by_instance(start, tuned), steps)


def test_the_long_table_of_trials_is_folded_and_stays_out_of_the_paper(findings, no_figures):
    files = study_report(findings, "", {}).files()
    assert "Show 600 rows" in files["report.html"]
    assert r"% \input{tables/trials-paged.tex}" in files["paper.tex"]
    assert files["tables/ablation.csv"].splitlines()[2].startswith("2,part.y,0,0.7,-2")


def test_each_bar_of_the_ablation_begins_where_the_last_one_ends(findings):
    figure = Figure()
    gain_figures.ablation(findings.ablation, findings.gain, figure)
    bars = [(bar.get_x(), bar.get_width()) for bar in figure.axes[0].patches]
    assert np.array(bars) == pytest.approx(np.array([(0, 10), (10, -2), (0, 8)]))


def test_the_best_contour_holds_the_best_point(findings):
    figure = Figure()
    study_figures.contours(findings, figure)
    best_band = figure.axes[0].collections[0].get_paths()[0]
    assert best_band.contains_point((0.3, 0.7))
    assert not best_band.contains_point((0.7, 0.3))


@pytest.mark.parametrize("draw", [study_figures.history, study_figures.slices])
def test_short_trials_are_drawn_at_what_their_runs_scored_with_the_start_on_the_scale(findings, draw):
    means = [0, *np.linspace(-0.31, -0.3, 599)]
    trials = [trial | {"mean": mean} for trial, mean in zip(findings.trials, means, strict=True)]
    figure = Figure()
    draw(replace(findings, trials=trials, has_short_trials=True), figure)
    dots = figure.axes[0].collections[0]
    assert dots.get_offsets()[:, 1].tolist() == means


def test_the_report_of_a_time_to_a_target_counts_the_hits(findings, no_figures):
    start = [run | {"reached": False} for run in runs(1000)]
    tuned = [run | {"reached": True} for run in runs(20)]
    test = {"gain": measure_gain(start, tuned, unseen=True), "by_instance": gains_by_instance(start, tuned)}
    goal = TimeToTarget("evaluations", 100, {}, None)
    files = study_report(replace(findings, goal=goal, **test), "", {}).files()
    header, first, *_ = files["tables/test.csv"].splitlines()
    assert header.endswith("start reached,chosen reached")
    assert first.endswith(",0,1")
    assert "feasible" not in files["report.html"]
