import math

import numpy as np
import pytest

import metaheur
from metaheur import Batch, Incumbent, InputError
from metaheur_search import Accept, AcceptanceCriterion, AnnealingAcceptance, LateAcceptance, ThresholdAcceptance
from support import begin, solve

CRITERIA = ["better", "annealing", "threshold", "late-acceptance"]
WARM = {"annealing": {"temperature": 1}, "threshold": {"threshold": 1}}
COUPLINGS = np.random.default_rng(1).integers(-9, 10, (12, 12))
BITS = {"name": "binary", "items": 12}


def energy(bits):
    return float(bits @ COUPLINGS @ bits)


def started(part, progress=0.0):
    _, run = begin(energy, BITS, "random-search", {"budget": {"iterations": 100}})
    run.iteration = round(100 * progress)
    part.start(run)
    return part, run


def scored(violation, cost):
    return Batch(np.zeros((1, 12), np.int32), np.array([float(cost)]), np.array([float(violation)]))


def incumbents(cost, criterion, goal="minimize"):
    visited = []
    solve(
        cost,
        BITS | {"goal": goal},
        "lns",
        overrides={"update.acceptance": criterion, "improve": None, "constructor.rebuild": ["random"]},
        iterations=100,
        callback=lambda run: visited.append(run.memory.members.solutions[0].tolist()),
    )
    return visited


@pytest.mark.parametrize(("progress", "temperature"), [(0, 8), (0.5, 4), (1, 2)])
def test_annealing_accepts_with_the_metropolis_probability(progress, temperature):
    criterion, run = started(AnnealingAcceptance(temperature=8, cooling=0.25, absolute=True), progress)
    share = np.mean([criterion.accepts(-96.0, -100.0, run) for _ in range(4000)])
    assert share == pytest.approx(math.exp(-4 / temperature), abs=0.025)


def test_the_threshold_falls_linearly():
    criterion, run = started(ThresholdAcceptance(threshold=8, absolute=True), progress=0.75)
    assert criterion.accepts(12.0, 10.0, run)
    assert not criterion.accepts(12.1, 10.0, run)


def test_the_unit_of_a_threshold_is_the_median_worsening():
    criterion, run = started(ThresholdAcceptance(threshold=0.5))
    for rise in (10, 10, 10, 1000, -5, 0):
        criterion.accepts(rise, 0, run)
    assert criterion.accepts(5.0, 0.0, run)
    assert not criterion.accepts(5.1, 0.0, run)


def test_late_acceptance_on_a_worked_example():
    criterion, run = started(LateAcceptance(length=2))
    incumbent = 10
    path = []
    for candidate in (6, 9, 7, 10, 8, 8, 8):
        if criterion.accepts(candidate, incumbent, run):
            incumbent = candidate
        path.append(incumbent)
    assert path == [6, 9, 7, 7, 7, 7, 7]


@pytest.mark.parametrize("criterion", CRITERIA)
def test_the_scale_offset_and_sign_of_the_objective_change_nothing(criterion):
    criterion = {"name": criterion} | WARM.get(criterion, {})
    path = incumbents(energy, criterion)
    assert incumbents(lambda bits: 1024 * energy(bits) + 10**6, criterion) == path
    assert incumbents(lambda bits: -energy(bits) / 64, criterion, "maximize") == path
    has_worsened = (np.diff([energy(np.array(bits)) for bits in path]) > 0).any()
    assert has_worsened == (criterion["name"] != "better")


class Always(AcceptanceCriterion):
    def accepts(self, candidate, incumbent, run):
        return True


@pytest.mark.parametrize(
    ("incumbent", "candidate", "is_accepted"),
    [
        ((0, 5), (0, 9), True),
        ((0, 5), (1, -100), False),
        ((0, 5), (math.inf, math.inf), False),
        ((2, 5), (3, 0), False),
        ((2, 5), (1, 99), True),
        ((2, 5), (0, 99), True),
    ],
)
def test_no_criterion_trades_feasibility_for_cost(incumbent, candidate, is_accepted):
    update, run = started(Accept(acceptance=Always()))
    run.memory = Incumbent(scored(*incumbent))
    update.update(scored(*candidate), run)
    assert run.memory.members.key() == (candidate if is_accepted else incumbent)


def test_ils_takes_a_criterion_and_better_is_its_default():
    def trace(overrides):
        result = solve(energy, BITS, "ils", overrides=overrides | {"improve": None}, iterations=60)
        return [(point.iteration, point.objective) for point in result.trace]

    assert trace({"update.acceptance": "better"}) == trace({})
    assert trace({"update.acceptance": Always}) != trace({})


def test_a_criterion_that_forgets_to_answer_is_named():
    class Silent(AcceptanceCriterion):
        def accepts(self, candidate, incumbent, run):
            pass

    with pytest.raises(InputError, match=r"Silent\.accepts should return True or False, not None"):
        metaheur.solve(energy, BITS, "ils", overrides={"update.acceptance": Silent}, iterations=2, track=False)
