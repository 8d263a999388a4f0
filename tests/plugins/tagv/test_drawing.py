import matplotlib
import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from metaheur_tagv import TandemLoops, generate_plant


@pytest.mark.parametrize("placed", [False, True])
def test_loops_take_the_colours_of_a_style_that_gives_them_as_numbers(placed):
    problem = TandemLoops()
    problem.load(generate_plant(6, 2, placed=placed))
    figure = Figure()
    with matplotlib.rc_context({"axes.prop_cycle": matplotlib.cycler(color=[(1.0, 0.0, 0.0), (0.0, 0.0, 1.0)])}):
        problem.draw(np.array([0, 0, 0, 1, 1, 1], np.int32), figure)
    (bars,) = figure.axes[1].containers
    assert [to_hex(bar.get_facecolor()) for bar in bars] == ["#ff0000", "#0000ff"]


def drawn(plant, seed=1):
    problem = TandemLoops()
    problem.load(plant)
    (solution,) = problem.random_solutions(1, np.random.default_rng(seed))
    figure = Figure()
    problem.draw(solution, figure)
    return problem.findings(solution), figure


def test_six_sigma_is_broken_exactly_when_a_bar_leaves_its_band():
    verdicts = set()
    for seed in range(12):
        findings, figure = drawn(generate_plant(30, 3) | {"tolerance": 0.5}, seed)
        (band,) = (patch for patch in figure.axes[1].patches if patch.get_label().startswith("six sigma"))
        (bars,) = figure.axes[1].containers
        all_inside = all(band.get_x() <= bar.get_width() <= band.get_x() + band.get_width() for bar in bars)
        assert all_inside == ("six_sigma" not in findings.broken)
        verdicts.add(all_inside)
    assert verdicts == {True, False}


def test_the_floor_shows_traffic_on_right_angled_lines_between_machines():
    vehicle = {"speed": 60, "handling_time": 0.4, "time": 4800, "distance": "rectilinear"}
    findings, figure = drawn(generate_plant(12, 2) | {"name": "Works $1", "objective": "vehicles", "vehicle": vehicle})
    first_path, _, transfers = (lines for lines in figure.axes[0].collections if isinstance(lines, LineCollection))

    for line in [*first_path.get_segments(), *transfers.get_segments()]:
        assert (np.diff(line, axis=0) == 0).any(axis=1).all()
    assert np.corrcoef(first_path.get_linewidths(), findings.survey.paths[0].traffic)[0, 1] == pytest.approx(1)
    (transfer,) = findings.survey.transfers
    assert (transfers.get_segments()[0][[0, -1]] == findings.plant.positions[list(transfer.machines)]).all()

    ends = [bar.get_x() + bar.get_width() for bar in figure.axes[1].containers[-1]]
    assert ends == pytest.approx(findings.survey.utilisation)
    assert figure.get_suptitle().startswith("Works $1: ")
