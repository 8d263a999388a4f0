"""The forms of a solution that `solve`, `score` and the initializer `given` take."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import metaheur
from metaheur import InputError, Problem
from metaheur.config.experiment import Experiment
from metaheur_search import Given
from support import solve, write
from support.experiments import saved_config

score = partial(metaheur.score, track=False)

FOUR_ITEMS = {"name": "permutation", "items": 4}
RECTANGLE = np.array([[0, 0], [3, 0], [3, 4], [0, 4]])


def digits(solution):
    """A cost that tells every solution from every other."""
    return float("".join(str(item + 1) for item in solution))


class Teams(Problem):
    """Three items in three teams, which results count from 1."""

    def load(self, data):
        self.size = 3
        self.groups = 3

    def cost(self, solution):
        return digits(solution)

    def describe(self, solution):
        return {"teams": (solution + 1).tolist()}


class ReadableTeams(Teams):
    def parse(self, description):
        return np.array(description["teams"]) - 1


class Ranks(Problem):
    """Shows the inverse of a permutation, under the usual key."""

    def load(self, data):
        self.size = 3

    def cost(self, solution):
        return digits(solution)

    def describe(self, solution):
        return {"permutation": np.argsort(solution)}


class Letters(Ranks):
    def describe(self, solution):
        return {"word": ["abc"[item] for item in solution], "numbers": solution + 1}


@pytest.mark.parametrize("form", [list, tuple, np.array, partial(np.array, dtype=float), lambda x: list(np.array(x))])
def test_a_sequence_is_the_array_that_the_cost_gets(form):
    assert score(digits, form([2, 0, 3, 1]), FOUR_ITEMS).objective == 3142
    algorithm = {"preset": "as-given", "initializer": Given(solution=form([2, 0, 3, 1]))}
    assert solve(digits, FOUR_ITEMS, algorithm).objective == 3142


def test_real_numbers_are_kept_exactly_and_the_saved_config_runs_again(monkeypatch, no_figures):
    monkeypatch.setattr("metaheur.execution.in_process.deliver", lambda *_: None)  # MLflow plays no part here
    values = [0.1, -1e-7, 2 / 3]
    problem = {"name": "reals", "items": 3, "low": -1, "high": 1}
    first = metaheur.score(sum, np.array(values), problem)
    assert first.solution == {"values": values}
    assert score(sum, first, problem).solution == first.solution
    assert solve(sum, None, first.folder / "config.yaml").solution == first.solution

    other = write("other.json", {"values": [0, 0.5, 0]})
    assert solve(sum, None, first.folder / "config.yaml", start=other).objective == 0.5


@pytest.mark.parametrize("tour", [[1, 3, 2, 4], [0, 2, 1, 3], [2, 4, 1, 3]])
def test_a_tour_may_count_from_0_or_from_1(tour):
    assert score(RECTANGLE, tour, "tsp").objective == 5 + 4 + 5 + 4


def test_a_layout_may_be_names_or_labels():
    plant = {"flows": np.ones((4, 4)) - np.eye(4), "names": list("abcd")}
    problem = {"name": "tagv", "loops": 2}
    for layout in ([["a", "d"], ["b", "c"]], [0, 1, 1, 0]):
        assert sorted(score(plant, layout, problem).solution["loops"]) == [["a", "d"], ["b", "c"]]


@pytest.mark.parametrize(
    ("problem", "solution", "objective"),
    [
        (ReadableTeams, [1, 3, 1], 131),
        (ReadableTeams, [0, 2, 0], 131),
        (ReadableTeams, {"teams": [1, 2, 1]}, 121),
        (Letters, [1, 2, 0], 231),
        (Ranks, [1, 0, 2], 213),
    ],
)
def test_a_list_with_one_reading_is_taken(problem, solution, objective):
    assert score(None, solution, problem).objective == objective


@pytest.mark.parametrize(
    ("problem", "solution", "message"),
    [
        (ReadableTeams, [1, 2, 1], r"those are different solutions. Give it as a result shows it: \{'teams'"),
        (ReadableTeams, [0, 3, 1], "labels run from 0 to 2"),
        (Teams, [1, 2, 1], "may be a result's 'teams' or the array that cost gets.* Define its `parse`"),
        (Teams, {"teams": [1, 2, 1]}, "Teams has its own `describe`, so it needs `parse`"),
        (Ranks, [1, 2, 0], "may be a result's 'permutation'"),
        (FOUR_ITEMS, [1, 2, 3, 4], "each item exactly once"),
        (FOUR_ITEMS, [0, 1.5, 2, 3], "whole numbers"),
        (FOUR_ITEMS, [], "has 4 items, not 0"),
        (FOUR_ITEMS, np.array([[0, 1, 2, 3]]), "a list of whole numbers"),
        (FOUR_ITEMS, {0, 1, 2, 3}, "not of type set"),
    ],
)
def test_a_list_with_two_readings_or_none_is_refused(problem, solution, message):
    with pytest.raises(InputError, match=f"the given solution: .*{message}"):
        score(digits, solution, problem)


def test_a_refusal_gives_the_fault_of_each_reading():
    with pytest.raises(InputError, match=r"neither a result's 'tour' \(.*lacks 3\) nor the array that cost gets"):
        score(RECTANGLE, [1, 2, 2, 4], "tsp")


def test_a_mapping_that_the_problem_would_show_otherwise_gets_a_warning(caplog):
    assert score(None, {"permutation": [1, 2, 0]}, Ranks).objective == 231
    assert "Ranks has its own `describe`" in caplog.text


def test_a_result_must_be_of_the_same_problem_and_size():
    earlier = score(digits, [2, 0, 3, 1], FOUR_ITEMS)
    assert solve(digits, FOUR_ITEMS, "random-search", start=earlier, iterations=1).metrics["start_objective"] == 3142
    with pytest.raises(InputError, match="is a result of the problem permutation, not of tsp"):
        score(RECTANGLE, earlier, "tsp")
    with pytest.raises(InputError, match="has 5 items, not 4"):
        score(digits, earlier, FOUR_ITEMS | {"items": 5})


def test_only_the_content_of_a_start_counts_in_the_identity_even_in_a_saved_config():
    def config(solution):
        algorithm = {"preset": "as-given", "initializer": {"solution": solution}}
        return {"name": "e", "problem": FOUR_ITEMS, "instances": [sum], "algorithms": {"a": algorithm}, "report": False}

    def ids(config):
        return list(Experiment.load(config).plan().ids())

    earlier = score(sum, [2, 0, 3, 1], FOUR_ITEMS)
    assert ids(config(np.array([2, 0, 3, 1]))) == ids(config([2, 0, 3, 1]))
    assert ids(config([0, 2, 3, 1])) != ids(config([2, 0, 3, 1]))
    assert ids(config(replace(earlier, seconds=9))) == ids(config(earlier))
    assert ids(saved_config(config(earlier))) == ids(config(earlier))
