"""`metaheur check`: does a plugin keep to its role?"""

from pathlib import Path
from typing import Any

from metaheur.common.command import as_command
from metaheur.common.errors import InputError, suggestion
from metaheur.common.role_names import METHOD_OF_ROLE
from metaheur.config.hosting import algorithm_with_operator
from metaheur.config.job import Instance, Job
from metaheur.config.part_choice import choose_plugin, is_no_part
from metaheur.config.run_config import RunConfig
from metaheur.config.single_run import single_job
from metaheur.conformance.errors import reported
from metaheur.conformance.parts import check_part
from metaheur.conformance.problems import check_problem
from metaheur.core import registry

_BUDGET = {"iterations": 4, "evaluations": 1500}
_SEED = 1


@as_command
def check(role: str, plugin: Any, problem: Any = None, instance: Any = None) -> list[str]:
    """Check that a plugin keeps to its role, by running it on the tiny examples of every problem that it fits.

    A part must return valid solutions, keep pheromone finite, never worsen a solution in local search, and give one
    result for one seed. A problem's scores, violations, descriptions and moves must agree with each other.

    Args:
        role: "problem", "initializer", "constructor", "repair", "improve", "update", or a kind of operator such as
            "crossover".
        plugin: The plugin's name, `file.py:Class`, a class, or a mapping of `name` and parameters.
        problem: The only problem to try a part on, given as to `solve`.
        instance: An instance to use in place of the problem's examples.

    Returns:
        The names of the problems on which it passed.

    Raises:
        ConformanceError: The plugin breaks a rule of its role.
        InputError: The plugin cannot be loaded, or fits no problem that has an example.

    Example:
        >>> metaheur.check("update", "max-min", "permutation")
        ['permutation']
    """
    roles = [kind for kind in registry.kinds() if kind not in ("preset", "schedule")]
    if role not in roles:
        raise InputError(f"unknown role {role!r}. {suggestion(role, roles)}")

    passed = []
    refusals = []
    for candidate in _problems_to_try(role, plugin, problem):
        try:
            jobs = _jobs(role, plugin, candidate, instance)
        except InputError as refusal:
            refusals.append(refusal)
            continue
        for job in jobs:
            _check_job(job, role)
        if jobs:
            passed.append(jobs[0].run_config.problem.name)

    if passed:
        return passed
    if refusals:
        raise refusals[0]
    raise InputError("the problem has no examples, so give an instance")


def _problems_to_try(role: str, plugin: Any, problem: Any) -> list[Any]:
    if role == "problem":
        return [plugin]
    if problem:
        return [problem]
    return list(registry.entries("problem"))


def _jobs(role: str, plugin: Any, problem: Any, instance: Any) -> list[Job]:
    """A short run for each of the problem's examples. Raises InputError if the plugin does not fit the problem."""
    config = RunConfig.for_problem(problem, Path())
    algorithm = _algorithm_around(role, plugin, config)
    examples: list[tuple[dict[str, Any], Any]] = [({}, instance)]
    if instance is None:
        examples = config.problem.load_class().examples()

    jobs = []
    for settings, data in examples:
        overrides = {f"problem.{key}": value for key, value in settings.items()}
        job = single_job(Instance.of(data), problem, algorithm, overrides, _SEED)
        if role != "problem":
            job.run_config.check_needs(job.load_problem())
        jobs.append(job)
    return jobs


def _algorithm_around(role: str, plugin: Any, config: RunConfig) -> dict[str, Any]:
    """An algorithm in which the plugin has its role, and whose other parts suit its memory."""
    if role == "problem" or is_no_part(plugin):
        return {"preset": registry.host_preset(None), "budget": _BUDGET}
    if role in METHOD_OF_ROLE:
        spec, _ = choose_plugin(None, role, role, plugin, config.problem.name, Path())
        host = registry.host_preset(spec.load_class().memory if spec else None)
        return {"preset": host, "budget": _BUDGET, "improve": None, role: plugin}
    return algorithm_with_operator(role, plugin, config) | {"budget": _BUDGET}


def _check_job(job: Job, role: str) -> None:
    with reported(f"on {job.run_config.problem.name}"):
        if role == "problem":
            check_problem(job)
        else:
            check_part(job, role)
