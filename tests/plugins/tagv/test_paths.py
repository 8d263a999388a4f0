import numpy as np
import pytest
from metaheur_tagv.drawing.guide_paths import plan_paths
from scipy.sparse.csgraph import connected_components

from metaheur_tagv import generate_plant
from metaheur_tagv.model.plant import plant_from_python
from support import begin


@pytest.mark.parametrize("way", [1, -1])
def test_a_guide_path_runs_the_way_of_the_flow(way):
    square = {"flows": np.roll(np.eye(4), way, axis=1), "positions": [(0, 0), (1, 0), (1, 1), (0, 1)]}
    (stops,) = plan_paths(plant_from_python(square), np.zeros(4, np.int32)).stops
    assert (np.roll(stops, -1) == (stops + way) % 4).all()


def test_paths_visit_every_machine_and_transfers_connect_every_loop():
    run = begin(generate_plant(80, 7), "tagv")[1]
    (layout,) = run.problem.random_solutions(1, run.rng)
    paths = plan_paths(run.problem.plant, layout)
    assert [sorted(stops) for stops in paths.stops] == [np.flatnonzero(layout == j).tolist() for j in range(7)]
    linked = np.zeros((7, 7))
    linked[tuple(layout[np.array(paths.transfers)].T)] = 1
    components, _ = connected_components(linked)
    assert len(paths.transfers) == 6
    assert components == 1
