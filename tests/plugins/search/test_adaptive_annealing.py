"""The annealing that finds its own temperatures."""

import math

import numpy as np
import pytest

from metaheur_search.adaptive_annealing import _anneal
from metaheur_search.cooling_rounds import Round
from metaheur_search.walker import Walker
from support import begin, solve

BITS = {"name": "binary", "items": 40}


@pytest.mark.parametrize("acceptance", [0.3, 0.01])
def test_the_temperature_settles_where_the_wanted_share_is_accepted(acceptance):
    _, run = begin(lambda bits: 5 * bits.sum(), BITS | {"moves": ["flip"]}, overrides={"budget.evaluations": 10**6})
    walker = Walker(run)
    walker.load(np.zeros(40, np.int32))
    thermostat = np.array([1000.0])
    walker.walk(_anneal, 20_000, 0, thermostat, acceptance, 0.002, 0.0)
    assert math.exp(-5 / thermostat[0]) == pytest.approx(acceptance, rel=0.01)  # every worsening is by 5


def test_the_scale_and_the_offset_of_the_costs_do_not_matter():
    links = np.random.default_rng(1).integers(-9, 10, (40, 40))
    runs = [
        solve(lambda bits, scale=scale, offset=offset: scale * (bits @ links @ bits) + offset, BITS, evaluations=4000)
        for scale, offset in [(1, 0), (2.0**-60, 0), (2.0**20, 2.0**45)]
    ]
    assert len({tuple(point.evaluations for point in run.trace) for run in runs}) == 1


def rounds_of(budget):
    """The evaluations at which rounds begin, and the last round."""
    this = Round(100, 0, 0.0)
    beginnings = [0]
    for evaluations in range(20, min(budget, 100_000) + 1, 20):
        this.advance(evaluations, evaluations / budget)
        if this.is_over:
            this = this.following(evaluations, evaluations / budget)
            beginnings.append(evaluations)
    return beginnings, this


@pytest.mark.parametrize(("budget", "beginnings"), [(1000, [0]), (5000, [0, 100]), (100_000, [0, 100, 900, 7300])])
def test_short_rounds_come_first_and_the_last_takes_the_rest(budget, beginnings):
    found, last = rounds_of(budget)
    assert found == beginnings
    assert last.length == pytest.approx(budget - beginnings[-1])
    assert last.done == pytest.approx(1)


def test_a_budget_without_a_length_gets_ever_longer_rounds():
    assert rounds_of(math.inf)[0] == [0, 100, 900, 7300, 58_500]


@pytest.mark.parametrize("budget", [{"iterations": 3}, {"evaluations": 12_000}, {"stagnation": 5}])
def test_it_leaves_local_optima_under_every_kind_of_budget(budget):
    def traps(bits):
        """Each pair pays 1 for two 0s and 2 for two 1s, and nothing otherwise."""
        ones = bits.reshape(-1, 2).sum(axis=1)
        return np.array([1, 0, 2])[ones].sum()

    problem = BITS | {"goal": "maximize"}
    assert solve(traps, problem, start=[0] * 40, overrides={"budget": budget}).objective >= 36  # the start has 20


def test_a_tie_break_does_not_freeze_the_rest_of_the_cost():
    def traps_and_ties(bits):
        ones = bits[:20].reshape(-1, 2).sum(axis=1)
        return np.array([1, 0, 2])[ones].sum() + 1e-9 * bits[20:].sum()

    problem = {"name": "binary", "items": 60, "goal": "maximize"}
    result = solve(traps_and_ties, problem, start=[1, 0, 1, 0] + [0] * 56, evaluations=30_000)
    assert result.objective >= 18  # a descent stays near 12


def test_it_stops_where_no_move_is_possible():
    result = solve(sum, BITS | {"moves": ["swap"]}, start=[0] * 40, evaluations=200)
    assert result.stopped == "no move is possible"
    assert result.iterations == 1
