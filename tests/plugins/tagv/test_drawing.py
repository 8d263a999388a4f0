import matplotlib
import numpy as np
import pytest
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
