import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from metaheur_tagv.problem import TandemLoops
from support import plain_tagv


def loaded(plant):
    problem = TandemLoops()
    problem.load(plant)
    return problem


@st.composite
def plants_with_layouts(draw):
    """On a grid of tenths so small that collinear and coincident machines are the rule."""
    loops = draw(st.integers(1, 3))
    names = [f"M{number}" for number in range(draw(st.integers(2 * loops, 8)))]
    tenth, name = st.integers(-2, 2).map(lambda step: step / 10), st.sampled_from(names)
    arc = st.fixed_dictionaries({"from": name, "to": name, "flow": st.integers(0, 9)})
    optional = {
        "tolerance": st.sampled_from([0.05, 0.5, 1]),
        "intra_weight": st.sampled_from([0, 2.5]),
        "six_sigma": st.booleans(),
        "agv_time": st.integers(1, 60),
    }
    plant = {
        "loops": loops,
        "machines": [
            {"name": n, "x": draw(tenth), "y": draw(tenth), "unit_time": draw(st.integers(0, 3))} for n in names
        ],
        "flows": draw(st.lists(arc, max_size=25)),
        **draw(st.fixed_dictionaries({}, optional=optional)),
    }
    return plant, np.array([draw(st.integers(0, loops - 1)) for _ in names], np.int32)


@settings(max_examples=300)
@given(plants_with_layouts())
def test_compiled_scoring_agrees_with_the_plain_model(case):
    plant, layout = case
    problem = loaded(plant)
    objective, broken, *_ = plain_tagv.score(plant, problem.describe(layout)["loops"])
    (compiled,), (violation,) = problem.score(layout[None])
    assert compiled == pytest.approx(objective)
    assert set(problem.violations(layout)) == broken
    assert (violation == 0) == (not broken)


@pytest.mark.parametrize(
    ("first", "second", "overlap"),
    [
        ([(0, 0), (1, 1)], [(2, 2), (3, 3)], False),
        ([(0, 0), (2, 2)], [(1, 1), (3, 3)], True),
        ([(0, 0), (0, 1)], [(0, 1), (5, 5)], True),
        ([(0.1, 0.1), (0.3, 0.7)], [(0.2, 0.4), (9, 0)], True),
        ([(0, 0), (0, 0)], [(1, 0), (1, 0)], False),
        ([(0, 0), (9, 0), (0, 9)], [(1, 1), (2, 1)], True),
        ([(0, 0), (9, 0), (0, 9)], [(5, 5), (5, 5)], False),
        ([(5e6, 7e6), (5e6 + 2, 7e6 + 2)], [(5e6 + 1, 7e6 + 1.001), (5e6, 7e6 + 9)], False),
    ],
)
def test_touching_zones_overlap(first, second, overlap):
    size = len(first) + len(second)
    problem = TandemLoops(loops=2)
    problem.load({"flows": np.ones((size, size)), "positions": first + second})
    layout = np.array([0] * len(first) + [1] * len(second), np.int32)
    assert ("overlap" in problem.violations(layout)) == overlap


def test_capability_indices_by_hand():
    flows = np.zeros((4, 4))
    flows[0, 1], flows[3, 2], flows[1, 2] = 51, 49, 7
    problem = TandemLoops(loops=2)
    problem.load(flows)
    metrics = problem.metrics(np.array([0, 0, 1, 1], np.int32))
    assert metrics["inter_loop_flow"] == 7
    assert metrics["sigma"] == pytest.approx(0.01)
    assert metrics["cp"] == pytest.approx(0.1 / 0.03)
    assert metrics["cpk"] == pytest.approx(0.09 / 0.03)
    assert metrics["tolerance_needed"] == pytest.approx(0.06)
