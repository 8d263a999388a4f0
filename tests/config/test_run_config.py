from pathlib import Path

import pytest

from metaheur.config.overrides import parse_assignments
from metaheur.config.run_config import RunConfig
from support import GEARBOX, cli, write


def resolve(algorithm, *layers):
    config = RunConfig.for_problem("tagv", Path()).with_algorithm(algorithm, Path())
    for layer in layers:
        config = config.with_layer(layer, Path())
    return config.resolved().to_config()


def test_a_layer_changes_only_what_it_names():
    config = resolve({"preset": "paper-aco", "constructor": {"beta": 5}, "repair": None})
    assert config["constructor"]["alpha"] == 1
    assert config["constructor"]["beta"] == 5
    assert config["repair"] is None


def test_another_part_starts_from_its_own_defaults():
    config = resolve({"preset": "paper-aco", "initializer": {"restarts": 3}}, {"initializer": "greedy"})
    assert config["initializer"] == {"name": "greedy", "count": 1}


def test_evaporation_stands_in_for_rho():
    assert resolve("paper-aco", {"update": {"evaporation": 0.1}})["update"]["rho"] == 0.9


def test_a_budget_replaces_the_presets_and_a_target_adds_to_it():
    assert resolve("paper-aco", {"budget": {"seconds": 2}})["budget"] == {"seconds": 2}
    assert resolve("paper-aco", {"budget": {"target": 9}})["budget"] == {
        "iterations": 10_000,
        "convergence": True,
        "target": 9,
    }


def test_values_are_yaml_but_a_lone_mark_is_text():
    assert parse_assignments(["a=-", "b=>", "c=1e-3", "d=null"]) == {"a": "-", "b": ">", "c": 0.001, "d": None}


def test_an_algorithm_file_may_start_from_another():
    write("folder/base.yaml", {"preset": "paper-aco", "update": {"rho": 0.7}})
    write("folder/mine.yaml", "preset: base.yaml\nupdate: {q: 1e3}")
    update = resolve("folder/mine.yaml")["update"]
    assert update["rho"] == 0.7
    assert update["q"] == 1000


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--set constructor.alpah=2", "constructor.alpah: unknown key. Did you mean 'alpha'?"),
        ("--set construktor.alpha=2", "Did you mean 'constructor'?"),
        ("--set update.rho=1.5", "update.rho: should be less than or equal to 1, not 1.5"),
        ("--set constructor.beta=.nan", "constructor.beta"),
        ("--set update.rho=0.5 --set update.evaporation=0.5", "not both"),
        ("--set repair=noe", "unknown repair 'noe'. Did you mean 'neo'?"),
        ("--set constructor=none", "constructor: is required"),
        ("--set problem.lops=2", "Did you mean 'loops'?"),
        ("--set alpha", "KEY=VALUE"),
        ("--algorithm papr-aco", "Did you mean 'paper-aco'?"),
        ("--algorithm missing.yaml", "missing.yaml: cannot be read"),
        ("--problem tagw", "Did you mean 'tagv'?"),
        ("--seconds -1", "budget.seconds: should be greater than 0"),
        ("--seed -1", "a seed should be"),
    ],
)
def test_bad_settings_exit_2_with_the_cause(arguments, cause):
    outcome = cli("solve", GEARBOX, "--no-track", "--algorithm", "paper-aco", *arguments.split())
    assert outcome.exit_code == 2
    assert cause in outcome.stderr
    assert outcome.stderr.count("\n") == 1
