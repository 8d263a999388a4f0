import io
import json
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from metaheur import InputError
from metaheur.analysis import trace_figures
from metaheur.analysis.anytime import shares_reached
from metaheur.analysis.budget_cautions import on_budgets
from metaheur.analysis.curves import counted_in, curves_of
from metaheur.analysis.iohanalyzer import iohanalyzer_zip
from metaheur.analysis.runs import prepare
from metaheur.core.run import TracePoint

# Each run has its algorithm, its instance, and its objective by evaluations. None is an infeasible solution.
RUNS = [
    ("a", "x", {1: 110, 10: 20, 50: 10}),
    ("a", "x", {2: None, 20: 11}),
    ("b", "x", {5: 30}),
    ("a", "y", {5: None}),
    ("b", "y", {1: 7}),
]
GRID = np.array([1, 5, 10, 20, 50])


def runs_of(listed, maximize=False, changed=lambda instance, objective: objective):
    """A run takes 100 evaluations, at 4 a second. One whose points are None has no trace."""
    rows = []
    for algorithm, instance, points in listed:
        trace = []
        for evaluations, objective in (points or {1: 0}).items():
            trace.append(
                TracePoint(0, evaluations, evaluations / 4, changed(instance, objective or 0), objective is not None)
            )
        row = {"algorithm": algorithm, "instance": instance, "evaluations": 100, "seconds": 25.0}
        last = trace[-1]
        rows.append(row | {"objective": float(last.objective), "feasible": last.feasible, "trace": points and trace})
    return prepare(pd.DataFrame(rows), maximize, {})


def shares(runs, effort="evaluations", grid=GRID, **options):
    return shares_reached(curves_of(runs), runs.tolerance, effort, grid, **options)


@pytest.mark.parametrize(("effort", "grid"), [("evaluations", GRID), ("seconds", GRID / 4)])
def test_shares_of_targets_by_hand(effort, grid):
    # On x, the best is 10, the second best 11 and the worst 110, so the four targets are 110, 20, 11 and 10.
    # The first run of a reaches 1, 1, 2, 2 and 4 of them, and its second 0, 0, 0, 3 and 3. On y, only b reaches any.
    found = shares(runs_of(RUNS), effort, grid, targets=4)
    assert found["a"] == pytest.approx(np.array([1, 1, 2, 5, 7]) / 8 / 2)
    assert found["b"] == pytest.approx((np.array([0, 1, 1, 1, 1]) / 4 + 1) / 2)


@pytest.mark.parametrize("targets", [4, 51])
@pytest.mark.parametrize(("scale", "shift"), [(1, 1e6), (1e-9, 0), (0.1, -1), (-3, 5)])
def test_shares_stay_when_an_instance_is_shifted_or_scaled(scale, shift, targets):
    def changed(instance, objective):
        return scale * objective + shift if instance == "x" else np.sign(scale) * objective

    moved = shares(runs_of(RUNS, maximize=scale < 0, changed=changed), targets=targets)
    for algorithm, expected in shares(runs_of(RUNS), targets=targets).items():
        assert moved[algorithm].tolist() == expected.tolist()


def test_curves_leave_out_rows_without_a_trace_and_instances_that_not_all_have():
    mixed = runs_of([*RUNS, ("paper", "x", None), ("a", "z", {1: 5})])
    assert shares(mixed)["a"].tolist() == shares(runs_of(RUNS))["a"].tolist()
    figure = Figure(layout="constrained")
    trace_figures.anytime(mixed, curves_of(mixed), "seconds", figure)
    assert [text.get_text().strip() for text in figure.legends[0].texts] == ["a", "b"]


def exported(runs):
    """The index and the data of each algorithm on each instance."""
    archive = zipfile.ZipFile(io.BytesIO(iohanalyzer_zip(runs)))
    found = {}
    for name in archive.namelist():
        if name.endswith(".json"):
            index = json.loads(archive.read(name))
            folder, _ = name.split("/")
            data = archive.read(f"{folder}/{index['scenarios'][0]['path']}").decode()
            found[index["algorithm"]["name"], index["function_name"]] = (index, data.splitlines())
    return found


def test_the_export_for_iohanalyzer():
    found = exported(runs_of(RUNS))
    assert {cell: index["function_id"] for cell, (index, _) in found.items()} == {
        ("a", "x"): 1,
        ("b", "x"): 1,
        ("a", "y"): 2,
        ("b", "y"): 2,
    }
    index, lines = found["a", "x"]
    assert index["maximization"] is False
    assert index["scenarios"][0]["runs"][1] == {"instance": 1, "evals": 100, "best": {"evals": 20, "y": 11, "x": []}}
    assert lines == [
        *["evaluations raw_y seconds", "1 110.0 0.25", "10 20.0 2.5", "50 10.0 12.5", "100 10.0 25.0"],
        *["evaluations raw_y seconds", "1 None 0.0", "20 11.0 5.0", "100 11.0 25.0"],
    ]


def test_a_maximised_run_without_a_feasible_solution_is_exported_as_the_worst(caplog):
    index, lines = exported(runs_of(RUNS[3:], maximize=True))["a", "y"]
    assert index["maximization"] is True
    assert index["scenarios"][0]["runs"][0]["best"]["y"] == -sys.float_info.max
    assert lines[1:] == ["1 None 0.0", "100 -inf 25.0"]
    assert "infinite objective: 1." in caplog.text


def test_the_export_leaves_nothing_out_in_silence(caplog):
    with pytest.raises(InputError, match="have no traces"):
        iohanalyzer_zip(runs_of([("a", "x", None)]))
    with pytest.raises(InputError, match="only 3 of the 4 runs of a have a trace"):
        iohanalyzer_zip(runs_of([*RUNS, ("a", "x", None)]))
    assert ("paper", "x") not in exported(runs_of([*RUNS, ("paper", "x", None)]))
    assert "paper has no traces" in caplog.text


def test_evaluations_that_were_not_counted_are_not_compared(caplog):
    frame = runs_of(RUNS).frame.assign(budget="evaluations=100")
    frame["evaluations"] = frame.evaluations.where(frame.algorithm == "a")
    runs = prepare(frame, False, {})
    assert list(counted_in("evaluations", runs, curves_of(runs))) == ["a"]
    assert list(counted_in("seconds", runs, curves_of(runs))) == ["a", "b"]
    assert {algorithm for algorithm, _ in exported(runs)} == {"a"}
    assert "evaluations of b cannot be counted" in caplog.text
    assert "evaluations of b cannot be counted" in " ".join(on_budgets(runs))
