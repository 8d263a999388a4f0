"""What parts log and save in an experiment reaches the DataFrame, MLflow and the report, or a warning says why not."""

import json
import math
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import metaheur
from metaheur import Part
from metaheur.analysis.logged_curves import LoggedCurve, quartiles
from metaheur.storage.run_files import files_to_send, save_run_files
from metaheur.tracking.translation import entry_of
from support import solve, write
from support.experiments import experiment
from support.journals import a_run
from support.problems import displacement

PROBLEM = {"name": "permutation", "items": 4}
LOGS = """
from metaheur import Part
class Logs(Part):
    def build(self, run):
        run.log(square=run.iteration**2, odd=float("inf"))
        run.files["../../mine.csv"] = str(run.iteration)
        run.files["picture.png"] = b"\\x89PNG\\r\\n\\x1a\\n"
        run.files["number.txt"] = 7
        return run.best.solutions
"""


def test_an_experiment_keeps_curves_and_files_and_warns_once(caplog, monkeypatch):
    monkeypatch.setattr("metaheur.analysis.report.svg_and_pdf", lambda _: (b"", b""))
    write("logs.py", LOGS)
    algorithms = {"a": {"initializer": "random", "constructor": "logs.py:Logs"}}
    config = experiment(algorithms=algorithms, seeds=2, budget={"iterations": 3}, report=True)
    result = metaheur.run(config, workers=1, track=False)

    for run in metaheur.results("e").itertuples():
        assert [(point.iteration, point.value) for point in run.curves["square"]] == [(1, 1), (2, 4), (3, 9)]
        assert math.isnan(run.curves["odd"][0].value)
        assert run.files["mine.csv"] == Path("runs/e/files", run.id, "mine.csv").absolute()
        assert run.files["mine.csv"].read_text() == "3"
    assert caplog.text.count("a: 'number.txt' is not saved") == 1

    page = result.comparison.report.read_text()
    assert "square: the median and the quartiles" in page
    assert "picture.png, by a on cost with seed 1" in page
    assert "Some runs never improved on their start: a 2 of 2" in page


def test_files_past_the_limits_are_named(caplog):
    wanted = {"large": bytes(6 * 10**6), "second": bytes(6 * 10**6)} | {f"n{number}": "" for number in range(60)}
    files = files_to_send(SimpleNamespace(files=wanted))
    assert list(files) == ["large", *(f"n{number}" for number in range(49))]
    assert "'second' is not saved" in caplog.text
    assert "'n49' and any further ones are not saved" in caplog.text


def test_files_that_cannot_be_saved_cost_only_a_warning(caplog):
    write("files", "the user's")
    assert save_run_files(Path(), "id", {"mine.csv": b""}) == []
    assert "The files of a run are not saved" in caplog.text


def entry_with(curves, metrics):
    result = a_run(1)["result"] | {"curves": curves, "metrics_of_parts": list(metrics)}
    result["metrics"] = metrics | {"of_problem": [1, 2]}
    return entry_of(a_run(1, result=result), Path())


def test_mlflow_gets_curves_and_lists_under_their_names():
    points = [[1, 10, 0.1, 5.0], [1, 10, 0.1, 6.0], [2, 20, 0.2, None], [3, 30, 0.3, 7.0]]
    entry = entry_with({"heat": points}, {"own": {"list": [4, None, 2]}, "words": ["a", 1], "long": list(range(999))})
    assert entry.curves["heat"] == {10: 5, 11: 6, 30: 7}
    assert entry.curves["own.list"] == {0: 4, 2: 2}
    assert (len(entry.curves["long"]), entry.curves["long"][998]) == (200, 998)
    assert not {"words", "of_problem"} & set(entry.curves)
    assert "curves" not in json.loads(entry.contents["solution.json"])


def test_a_curve_replaces_no_other_metric():
    names = ["objective", "best_objective", "width", "curve.objective", "a?", "a!"]
    entry = entry_with({name: [[1, 1, 0.1, -number]] for number, name in enumerate(names)}, {"width": 8})
    keys = ["curve.objective", "curve.best_objective", "curve.width", "curve.curve.objective", "a_", "curve.a_"]
    assert [entry.curves[key][1] for key in keys] == [0, -1, -2, -3, -4, -5]
    assert not set(entry.curves) & set(entry.metrics)


def test_quartiles_are_drawn_while_half_of_the_runs_go_on():
    curves = [
        LoggedCurve(np.array([1, 2]), np.array([10, 20]), end=2),
        LoggedCurve(np.array([1]), np.array([30]), end=3),
        LoggedCurve(np.array([1, 3]), np.array([50, 70]), end=4),
    ]
    lower, median, _ = quartiles(curves, np.arange(5))
    np.testing.assert_equal(median, [np.nan, 30, 30, 50, np.nan])
    np.testing.assert_equal(lower, [np.nan, 20, 25, 40, np.nan])


class Proves(Part):
    def build(self, run):
        run.stop("optimal")
        return run.best.solutions


@pytest.mark.parametrize(
    ("start", "algorithm", "iterations", "is_noted"),
    [
        ([0, 1, 2, 3], "random-search", 3, True),
        ([3, 2, 1, 0], "random-search", 3, False),
        ([0, 1, 2, 3], "random-search", 0, False),
        ([0, 1, 2, 3], {"preset": "random-search", "constructor": Proves}, 3, False),
    ],
)
def test_solve_says_when_the_search_never_improved_on_its_start(start, algorithm, iterations, is_noted):
    result = solve(displacement, PROBLEM, algorithm, start=start, iterations=iterations)
    assert ("never improved on its start" in result.summary) == is_noted
    assert "curves" not in result.to_dict()


def test_score_searches_nothing_and_says_nothing_of_it():
    assert "improved" not in metaheur.score(displacement, [1, 0, 2, 3], PROBLEM, track=False).summary
