import pytest

from metaheur.tuning.pruning import is_shown_worse
from metaheur.tuning.scoring import FAILED_SCORE, score
from metaheur.tuning.trials import Trial, estimates, leader

FORBIDDEN = {"objective": None, "feasible": False, "violations": {"forbidden": 1.0}, "maximize": False}


def result(objective, violation=0, maximize=False):
    return {"objective": objective, "feasible": not violation, "violations": {"v": violation}, "maximize": maximize}


def trial(number, state, scores):
    return Trial(number, {}, state, scores if isinstance(scores, dict) else dict(enumerate(scores)))


@pytest.mark.parametrize(
    ("outcome", "scale", "expected"),
    [
        (result(90), 100, -1 / 11),
        (result(110, maximize=True), 100, -1 / 11),
        (result(-50), -100, 1 / 3),
        (result(3), 0, 3 / 4),
        (result(1e300), 1e-300, 1),
        (result(-1e300), 1e-300, -1),
        (result(1, violation=3), 100, 2.75),
        (FORBIDDEN, 100, 3),
    ],
)
def test_scores_by_hand(outcome, scale, expected):
    assert score(outcome, scale) == pytest.approx(expected)


def test_feasible_runs_come_first_then_infeasible_ones_then_forbidden_ones():
    ranking = [result(-1e300), result(100), result(1e300), result(1, 1e-9), result(1, 1e300), FORBIDDEN]
    scores = [score(outcome, 100) for outcome in ranking]
    assert scores == sorted(set(scores))
    assert scores[-1] == FAILED_SCORE


def test_estimates_by_hand():
    trials = [
        trial(0, "complete", [0.5, 0.5, 0.5]),
        trial(1, "complete", [0.1, 0.2, 0.6]),
        trial(2, "pruned", [0.3, 0.6]),
        trial(3, "pruned", [0.0]),
        trial(4, "unfinished", {2: 0.5}),
        trial(5, "unfinished", [0.2]),
        trial(6, "running", [-1]),
        trial(7, "failed", [-1]),
    ]
    assert leader(trials).number == 1
    assert estimates(trials) == pytest.approx({0: 0.5, 1: 0.3, 2: 0.6, 3: 0.4, 4: 0.2, 5: 0.4})
    assert estimates(trials[2:3]) == pytest.approx({2: 0.45})


@pytest.mark.parametrize(
    ("scores", "worse"),
    [
        ([0.1, 0.1], False),  # p = 1/4
        ([0.1, 0.1, 0.1], True),  # p = 1/8
        ([-0.1, -0.1, -0.1], False),
        ([0, 0, 0, 0], False),
    ],
)
def test_a_trial_is_shown_worse_at_p_below_a_fifth(scores, worse):
    assert is_shown_worse(trial(1, "running", scores), trial(0, "complete", [0] * 6)) == worse


@pytest.mark.parametrize("one_win", [-9, -9.5])
def test_a_trial_whose_mean_is_no_worse_is_not_shown_worse_by_ranks_alone(one_win):
    assert not is_shown_worse(trial(1, "running", [1] * 9 + [one_win]), trial(0, "complete", [0] * 10))
