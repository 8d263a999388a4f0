import numpy as np
import pytest

from metaheur_tagv import generate_plant
from support import begin, solve

RNG = np.random.default_rng(1)
CITIES = RNG.random((200, 2))
FACILITIES = RNG.integers(9, size=(2, 30, 30))


def started(instance, problem, **parameters):
    overrides = {f"constructor.{name}": value for name, value in ({"ants": 50} | parameters).items()}
    pipeline, run = begin(instance, problem, "focused-ants", overrides)
    run.evaluate(pipeline.initializer.initialize(run))
    pipeline.constructor.start(run)
    return pipeline.constructor, run


def edges(tour):
    return {frozenset((tour[index - 1], city)) for index, city in enumerate(tour)}


def test_an_ant_changes_a_tour_in_a_few_edges():
    ants, run = started(CITIES, "tsp", changes=4)
    source = run.best.solutions[0]
    run.memory.deposit(source[None], [1000.0])
    tours = ants.build(run)
    assert (np.sort(tours) == np.arange(200)).all()
    new_edges = [len(edges(tour) - edges(source)) for tour in tours]
    assert 4 <= np.median(new_edges) <= 12


@pytest.mark.parametrize(("instance", "problem", "most"), [(FACILITIES, "qap", 6), (generate_plant(60, 4), "tagv", 3)])
def test_an_ant_changes_a_few_items(instance, problem, most):
    ants, run = started(instance, problem, changes=3)
    solutions = ants.build(run)
    changed = (solutions != run.best.solutions).sum(axis=1)
    assert changed.max() == most
    assert np.median(changed) == most
    for solution in solutions:
        run.problem.check(solution)


def test_the_changes_follow_the_pheromone():
    ants, run = started(FACILITIES, "qap", changes=1, beta=0)
    source = run.best.solutions[0]
    wanted = np.roll(source, 1)
    run.memory.deposit(wanted[None], [1e9])
    assert ((ants.build(run) == wanted).sum(axis=1) == 1).all()


def test_integers_stay_within_their_bounds_and_reach_the_optimum():
    goal = np.array([-3, 7, 2, 5])
    problem = {"name": "integers", "items": 4, "low": [-4, 5, 2, 0], "high": [0, 9, 2, 30]}
    overrides = {"improve": None, "constructor.changes": 1, "constructor.beta": 0, "constructor.alpha": 0}
    result = solve(lambda x: 1 + abs(x - goal).sum(), problem, "focused-ants", overrides=overrides, iterations=300)
    assert result.trace[-1].objective <= 2


def test_max_min_may_wait_between_deposits_and_tighten_its_leader_s_turns():
    pipeline, run = begin(CITIES, "tsp", "mmas-local-search", {"update.every": 3, "update.restart_after": None})
    run.evaluate(run.problem.random_solutions(1, run.rng))
    pipeline.constructor.start(run)
    pipeline.update.start(run)
    leader = run.evaluate(pipeline.initializer.initialize(run))
    worse = run.evaluate(run.problem.random_solutions(1, run.rng))

    deposits = {}
    for run.iteration in range(1, 3 * 260):
        run.memory.tau = run.memory.start_level / 10 * np.ones_like(run.memory.tau)
        pipeline.update.update(leader if run.iteration == 1 else worse, run)
        if np.ptp(run.memory.tau):
            is_leader = np.count_nonzero(run.memory.tau > run.memory.tau.min()) > 200
            deposits[run.iteration / 3] = is_leader
    assert list(deposits) == list(range(1, 260))
    by_leader = [turn for turn, is_leader in deposits.items() if is_leader]
    assert by_leader[:3] == [25, 30, 35]
    assert by_leader[-10:] == list(range(250, 260))
