"""How results, comparisons, experiments and studies show and plot themselves."""

import copy
import json
import pickle
import sys
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter

import metaheur
from metaheur import InputError
from metaheur.core.run import TracePoint

MARKUP = "<b>a & $x^$</b>"


class Line(metaheur.Problem):
    def load(self, size):
        self.encoding = metaheur.Permutations(size)

    def cost(self, order):
        return float(order[0])

    def draw(self, order, figure):
        figure.subplots().plot(order)


class Logging(metaheur.Part):
    def update(self, batch, run):
        run.log(**{MARKUP: 10 * run.iteration})
        run.files["memory.png"] = lambda figure: figure.subplots().set_title("memory")


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags = set()
        self.text = ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def result():
    return metaheur.solve(5, Line, {"preset": "random-search", "update": Logging}, iterations=3, track=False)


@pytest.fixture
def unsaved_figures(monkeypatch):
    """A report lists its figures, but takes no time to draw them."""
    monkeypatch.setattr("metaheur.analysis.report.svg_and_pdf", lambda draw: (b"", b""))


@pytest.fixture
def comparison(unsaved_figures):
    table = pd.DataFrame({"algorithm": [MARKUP] * 6 + ["other"] * 6, "objective": range(1, 13)})
    return metaheur.compare(table, track=False)


def test_a_result_plots_its_convergence_its_curves_and_its_pictures(result):
    convergence, curve, *pictures = result.plot(against="iterations").axes
    assert convergence.lines[0].get_xydata()[-1].tolist() == [3, result.objective]
    assert curve.get_title() == MARKUP
    assert all(value == 10 * iteration for iteration, value in curve.lines[0].get_xydata())
    assert [len(picture.images) for picture in pictures] == [1, 1]

    assert result.plot("solution").axes[0].lines[0].get_ydata().tolist() == result.solution["permutation"]
    assert result.plot("memory").axes[0].get_title() == "memory"


def test_the_best_objective_holds_until_the_next_and_infeasible_ones_are_set_apart(result):
    trace = [TracePoint(0, 1, 0, 5, False), TracePoint(1, 4, 0, 9, True), TracePoint(2, 6, 0, 7, True)]
    infeasible, feasible = replace(result, trace=trace, evaluations=10).plot("convergence").axes[0].lines
    assert infeasible.get_xydata().tolist() == [[1, 5], [4, 5]]
    assert feasible.get_xydata().tolist() == [[4, 9], [6, 7], [10, 7]]


def test_a_figure_shows_as_one_picture_and_can_be_saved(result):
    figure = result.plot(MARKUP)
    shown, _ = DisplayFormatter().format(figure)
    assert set(shown) == {"text/plain", "image/png"}
    pyplot = sys.modules.get("matplotlib.pyplot")
    assert not pyplot or not pyplot.get_fignums()  # a notebook would show those again at the end of the cell
    figure.savefig("curve.svg")
    assert "<svg" in Path("curve.svg").read_text()


def test_a_wrong_name_lists_the_right_ones(result, comparison):
    with pytest.raises(InputError, match=r"no figure 'tour'. Choose from: convergence, .*, solution, memory$"):
        result.plot("tour")
    with pytest.raises(InputError, match="evaluations, iterations, seconds, not 'time'"):
        result.plot(against="time")
    with pytest.raises(InputError, match=r"no figure 'box'. Choose from: boxes"):
        comparison.plot("box")


def test_results_stay_plain_data(result, comparison):
    for original in (result, comparison):
        assert pickle.loads(pickle.dumps(original)) == original == copy.deepcopy(original)
        assert not [key for key in json.loads(json.dumps(original.to_dict())) if key.startswith("_")]
    assert len(pickle.loads(pickle.dumps(result)).plot().axes) == 2
    assert pickle.loads(pickle.dumps(comparison)).plot().axes


def test_text_stays_text_and_a_long_solution_is_shortened(result, comparison):
    long = replace(result, instance=MARKUP, summary="", solution={MARKUP: list(range(10_000))})
    many_lines = replace(result, summary="\n".join([MARKUP] * 10_000 + ["the last note"]))
    for shown in (long, many_lines, comparison):
        page = Page(shown._repr_html_())
        assert MARKUP in page.text
        assert "b" not in page.tags
        assert len(page.text) < 2000
    assert "9998, 9999]" in long._repr_html_()
    assert "the last note" in many_lines._repr_html_()


def test_a_printed_comparison_is_its_verdict(comparison):
    assert str(comparison).startswith("\n".join(comparison.verdict))
    assert "friedman_p" not in str(comparison)


def test_an_experiment_shows_its_counts_and_its_comparison(comparison):
    experiment = metaheur.ExperimentResult("trial", Path("runs/trial"), 12, 0, 2, comparison)
    text = Page(experiment._repr_html_()).text
    assert "12 runs" in text and "2 FAILED" in text and comparison.verdict[0] in text
    assert experiment.plot().axes
    with pytest.raises(InputError, match="trial has no report"):
        replace(experiment, comparison=None).plot()


def test_a_study_shows_its_choice_and_plots_its_history(unsaved_figures):
    config = {
        "name": "counts",
        "problem": {"name": "permutation", "items": 5},
        "instances": {"first": lambda order: float(order[0])},
        "algorithm": "random-search",
        "space": {"constructor.count": [1, 5]},
        "trials": 2,
        "seeds": 2,
        "budget": {"iterations": 1},
    }
    study = metaheur.tune(config, workers=1, track=False)
    text = Page(study._repr_html_()).text
    assert study.verdict[0] in text and "constructor.count" in text
    assert "_figures" not in study.to_dict()
    restored = pickle.loads(pickle.dumps(study))
    assert restored == study
    assert restored.plot().axes[0].get_xlabel().lower() == "trial"
