"""Builds the job of a single `solve`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from metaheur.common.errors import InputError
from metaheur.config.base import check_seed
from metaheur.config.config_file import Config, read_config
from metaheur.config.job import Instance, Job
from metaheur.config.part_spec import PartSpec
from metaheur.config.run_config import RunConfig, names_file, problem_name
from metaheur.io.input_file import InputFile

_DEFAULT_SEED = 1


def single_job(instance: Instance, problem: Any, algorithm: Any, overrides: Mapping[str, Any], seed: int | None) -> Job:
    """Make the job for the arguments of `solve`.

    If the algorithm is the stored config of a run, that run's problem and seed are the defaults.
    """
    stored = Config({}, Path())
    if names_file(algorithm):
        stored = read_config(InputFile.open(algorithm))
    settings = dict(problem) if isinstance(problem, Mapping) else {"name": problem}
    name = settings.pop("name", None)

    config = _first_layer(name, stored, instance)
    config = config.with_algorithm(algorithm, Path())
    config = config.with_layer({"problem": settings}, Path())
    config = config.with_dotted_keys(overrides, Path())

    if seed is None:
        seed = _stored_seed(stored)
    return Job(config.resolved(), instance, check_seed(seed), _label(algorithm))


def single_problem(instance: Instance, problem: Any, overrides: Mapping[str, Any]) -> PartSpec:
    """Make the spec of the problem alone, for a command that has no algorithm."""
    for key in overrides:
        if str(key).partition(".")[0] != "problem":
            raise InputError(f"{key}: only the problem's settings apply here, and their keys start with `problem.`")
    settings = dict(problem) if isinstance(problem, Mapping) else {"name": problem}
    name = settings.pop("name", None)

    config = RunConfig.for_problem(name or instance.usual_problem(), Path())
    config = config.with_layer({"problem": settings}, Path())
    return config.with_dotted_keys(overrides, Path()).problem


def _first_layer(name: Any, stored: Config, instance: Instance) -> RunConfig:
    """Start from the problem that is named, or else from the stored one, or else from the instance's usual one."""
    stored_name = problem_name(stored.document.get("problem"))
    if name is None and stored_name:
        return RunConfig.for_problem(stored_name, stored.base)
    return RunConfig.for_problem(name or instance.usual_problem(), Path())


def _stored_seed(stored: Config) -> Any:
    seeds = stored.document.get("seeds")
    if isinstance(seeds, list) and len(seeds) == 1:
        return seeds[0]
    return _DEFAULT_SEED


def _label(algorithm: Any) -> str:
    name = algorithm
    if isinstance(algorithm, Mapping):
        name = algorithm.get("preset")
    if names_file(name):
        return Path(name).stem
    if isinstance(name, str):
        return name
    return "custom"
