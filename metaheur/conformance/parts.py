"""Checks a part, by running it with each of its calls watched."""

import pickle
import random
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from metaheur.common.arrays import Solutions
from metaheur.common.role_names import METHOD_OF_ROLE
from metaheur.config.job import Job
from metaheur.config.part_spec import PartSpec
from metaheur.config.part_tree import described
from metaheur.config.space import Space
from metaheur.conformance.errors import reported, require
from metaheur.core.encodings.shorthand import encoding_of
from metaheur.core.loop import search
from metaheur.core.pheromone import Pheromone
from metaheur.core.plugin import declared_space
from metaheur.core.problem import Problem
from metaheur.core.run import Run
from metaheur.core.scores import scored_batch

_ROUNDING = 1e-9


def check_part(job: Job, kind: str) -> None:
    """Run the job twice, and then at both ends of each of the tuning ranges of its part or operator of this kind.

    An operator is judged by what the part that holds it returns.
    """
    specs = [spec for spec in job.run_config.chosen_parts() if spec.kind == kind]
    spec = min(specs, key=lambda spec: spec.role.count("."))
    role, _, _ = spec.role.partition(".")
    if role not in METHOD_OF_ROLE:
        role = "constructor"
    random_state = _global_random_state()
    solutions = _watched_run(job, role)
    require(_global_random_state() == random_state, "it must draw from run.rng or run.stream only")
    require(_watched_run(job, role) == solutions, "one seed must give one result, so no state may outlive a run")

    declared = declared_space(spec.load_class())
    if not declared:
        return
    ranges = {f"{spec.role}.{name}": values for name, values in declared.items()}
    space = Space.parse(ranges, job.run_config, Path())
    for config in space.probes(job.run_config):
        with reported(f"with {described(config.parts, spec.role, PartSpec.to_config)}"):
            _watched_run(replace(job, run_config=config), role)


def _global_random_state() -> bytes:
    return pickle.dumps((random.getstate(), np.random.get_state()))


def _watched_run(job: Job, role: str) -> list[Any]:
    """Run with the part's every call checked. Returns each iteration's solutions, and then the best."""
    pipeline, run = job.begin()
    referee = job.load_problem()  # its scores are no evaluations of the run
    part = getattr(pipeline, role)
    method = getattr(part, METHOD_OF_ROLE[role])

    def watched_method(*arguments: Any) -> Any:
        given = None
        if role in ("repair", "improve"):
            given = arguments[0].copy()
        returned = method(*arguments)
        if role == "update":
            _check_update(returned, run)
        else:
            _check_solutions(returned, given, referee)
        if role == "improve":
            require(_is_no_worse(referee, given, returned), "local search must not make a solution worse")
        return returned

    setattr(part, METHOD_OF_ROLE[role], watched_method)

    # The loop forgives an error in `finish`, so the check calls it instead.
    calls_of_finish: list[tuple[Any, Run]] = []
    for member in replace(pipeline, observe=()).all_parts():
        setattr(member, "finish", partial(_put_off, member.finish, calls_of_finish))  # noqa: B010

    history: list[Any] = []

    def watch(run: Run) -> None:
        for observer in pipeline.observe:  # called here, since the loop would forgive their errors too
            if not history:
                observer.start(run)
                calls_of_finish.append((observer.finish, run))
            observer.observe(run)
        history.append(run.batch.solutions.tolist())

    search(replace(pipeline, observe=()), run, watch)
    for finish, finished_run in calls_of_finish:
        finish(finished_run)
    return [history, run.best.solutions.tolist()]


def _put_off(finish: Any, calls: list[tuple[Any, Run]], run: Run) -> None:
    calls.append((finish, run))


def _check_update(returned: Any, run: Run[Problem, Any]) -> None:
    require(returned is None, "it must write into run.memory: what it returns is not used")
    if isinstance(run.memory, Pheromone):
        tau = run.memory.tau
        is_sound = np.isfinite(tau) & (tau >= 0)
        require(is_sound.all(), "pheromone must stay finite and not negative")


def _check_solutions(returned: Any, given: Solutions | None, problem: Problem) -> None:
    solutions = np.asarray(returned)
    has_rows = solutions.ndim == 2 and len(solutions) > 0
    if issubclass(encoding_of(problem).dtype, np.integer):
        require(has_rows and solutions.dtype.kind in "iu", "it must return rows of whole numbers")
    require(has_rows, "it must return rows of numbers")
    if given is not None:
        require(len(solutions) == len(given), "it must return a row for each row that it is given")
    for solution in solutions:
        problem.check(solution)


def _is_no_worse(problem: Problem, given: Any, returned: Any) -> bool:
    """Whether each feasible solution stayed feasible, and its cost did not rise by more than rounding."""
    before = scored_batch(problem, given)
    was_feasible = before.violation == 0
    before = before[was_feasible]
    after = scored_batch(problem, np.array(returned, dtype=given.dtype))[was_feasible]

    costs_more = after.cost - before.cost > _ROUNDING * np.abs(before.cost)
    is_infeasible = after.violation > 0
    return not (costs_more | is_infeasible).any()
