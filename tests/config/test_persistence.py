"""ρ is persistence, which users of ACOTSP take for evaporation."""

import pytest

import metaheur
from support import solve, write
from support.problems import displacement

PROBLEM = {"name": "permutation", "items": 4}


@pytest.mark.parametrize(
    ("update", "overrides", "warnings"),
    [
        ({"rho": 0.02}, {}, 1),
        ({"evaporation": 0.02}, {"update.rho": 0.2}, 1),
        ({"rho": 0.02}, {"update.p_best": 0.1}, 1),
        ({"rho": 0.02}, {"update.evaporation": 0.98}, 0),
        ({"rho": 0.3}, {}, 0),
        ({}, {}, 0),
    ],
)
def test_a_low_rho_gets_a_warning_that_names_evaporation(update, overrides, warnings, caplog):
    solve(displacement, PROBLEM, {"preset": "mmas", "update": update}, overrides=overrides, iterations=1)
    assert sum("update.evaporation=" in message for message in caplog.messages) == warnings


def test_an_experiment_warns_once_for_each_value(caplog):
    for name in ("a.py", "b.py"):
        write(name, f"def cost(order):\n    return order[0] + len('{name}')\n")
    config = {"name": "e", "problem": PROBLEM, "instances": "*.py", "algorithms": ["mmas"]}
    metaheur.dry_run(config | {"grid": {"update.rho": [0.02, 0.1, 0.9]}})
    assert sum("update.evaporation=" in message for message in caplog.messages) == 2
