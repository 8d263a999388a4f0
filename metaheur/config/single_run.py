"""The job of a single `solve`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from metaheur.config.base import check_seed
from metaheur.config.config_file import Config, read_config
from metaheur.config.job import Instance, Job
from metaheur.config.overrides import with_overrides
from metaheur.config.run_config import RunConfig, names_file, problem_name
from metaheur.io.input_file import InputFile


def single_job(instance: Instance, problem: Any, algorithm: Any, overrides: Mapping[str, Any], seed: int | None) -> Job:
    """Where the algorithm is the stored config of a run, that run's problem and seed are the defaults."""
    stored = read_config(InputFile.open(algorithm)) if names_file(algorithm) else Config({}, Path())
    asked = dict(problem) if isinstance(problem, Mapping) else {"name": problem}
    base = Path()
    name = asked.pop("name", None)
    if name is None and (named := problem_name(stored.document.get("problem"))):
        name = named
        base = stored.base
    setup = RunConfig.for_problem(name or instance.usual_problem(), base).with_algorithm(algorithm, Path())
    setup = setup.with_layer({"problem": asked}, Path()).with_layer(with_overrides({}, overrides), Path())
    if seed is None:
        seeds = stored.document.get("seeds")
        seed = seeds[0] if isinstance(seeds, list) and len(seeds) == 1 else 1
    return Job(setup.resolved(), instance, check_seed(seed), _label(algorithm))


def _label(algorithm: Any) -> str:
    name = algorithm.get("preset") if isinstance(algorithm, Mapping) else algorithm
    return Path(str(name)).stem if names_file(name) else name if isinstance(name, str) else "custom"
