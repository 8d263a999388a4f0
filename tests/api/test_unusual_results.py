"""Results that are forbidden, or past their budget, all the way through experiments and studies."""

import pytest

import metaheur
from metaheur import InputError, Part
from support import tracked, write

CONFIG = {"name": "e", "problem": {"name": "permutation", "items": 4}, "instances": "*.py", "seeds": 2}


@pytest.fixture(autouse=True)
def instances():
    write("never.py", "def cost(order):\n    return float('inf')\n")
    write("seldom.py", "def cost(order):\n    return float('inf') if order[0] else 1 + order[1]\n")


@pytest.mark.slow
def test_an_experiment_with_forbidden_runs_is_reported_and_tracked(workspace):
    algorithms = {"luck": "random-search", "moves": "annealing"}
    result = metaheur.run(CONFIG | {"algorithms": algorithms, "budget": {"evaluations": 200}}, workers=1)
    assert result.failed == 0
    assert result.table().groupby("instance").feasible.mean().to_dict() == {"never": 0, "seldom": 1}
    assert "Infeasible runs rank last: luck 2 of 4 and moves 2 of 4." in result.comparison.cautions
    assert result.comparison.report.exists()
    assert sorted(run.data.metrics["feasible"] for run in tracked(workspace)) == [0] * 4 + [1] * 4


def test_a_study_whose_start_is_forbidden_finds_a_better_setting(no_figures):
    study = {
        "algorithm": {"preset": "random-search", "budget": {"iterations": 0}},
        "space": {"initializer.count": [1, 60]},
        "test_seeds": 8,
    }
    result = metaheur.tune(CONFIG | study, workers=1, track=False)
    assert result.best == {"initializer.count": 60}
    assert result.verdict[0] == "Tuning helped."


def test_a_study_leaves_a_file_that_is_not_optunas_alone():
    mine = write("runs/e/optuna.log", "my notes")
    with pytest.raises(InputError, match="is not a journal of Optuna"):
        metaheur.tune(CONFIG | {"algorithm": "mmas", "budget": {"iterations": 1}}, workers=1, track=False)
    assert mine.read_text() == "my notes"


def test_a_comparison_names_an_algorithm_that_passed_its_budget(no_figures):
    class Greedy(Part):
        def improve(self, solutions, run):
            run.problem.score(solutions.repeat(98, axis=0))
            return solutions

    algorithms = {"fair": "random-search", "greedy": {"preset": "random-search", "improve": Greedy}}
    result = metaheur.run(CONFIG | {"algorithms": algorithms, "budget": {"evaluations": 10}}, workers=1, track=False)
    (overrun,) = [caution for caution in result.comparison.cautions if "overran" in caution]
    assert overrun.startswith("greedy overran its budget")
    assert "up to 10 times the evaluations" in overrun
