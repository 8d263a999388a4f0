"""`metaheur check`: does a plugin keep to its role?"""

import json
import pickle
import random
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from metaheur.common.errors import InputError, suggestion
from metaheur.common.role_names import METHOD_OF_ROLE
from metaheur.config.job import Instance, Job
from metaheur.config.part_spec import choose
from metaheur.config.run_config import RunConfig
from metaheur.config.single_run import single_job
from metaheur.config.space import Space
from metaheur.core import registry
from metaheur.core.loop import search
from metaheur.core.neighbourhood import Neighbourhood, specialise
from metaheur.core.pheromone import Pheromone
from metaheur.core.plugin import declared_space
from metaheur.core.population import Incumbent, Population
from metaheur.core.result import plain
from metaheur.core.scores import broken_constraints, scored_batch
from metaheur.jit.random_stream import Stream, new_stream

# A preset in which a part of each kind of memory can be tried.
_HOSTS = {Pheromone: "ant-system", Incumbent: "ils", Population: "memetic", None: "random-search"}
_BUDGET = {"iterations": 4, "evaluations": 1500}


class ConformanceError(AssertionError):
    """A plugin breaks its role's contract."""


def check(role: str, plugin: Any, problem: Any = None, instance: Any = None) -> list[str]:
    """Try a plugin, named as in a config or given as a class, on the examples of every problem that it fits.

    Give `problem` and `instance` to try it there instead. Returns the problems tried, or raises ConformanceError.
    """
    if role not in ("problem", *METHOD_OF_ROLE):
        raise InputError(f"unknown role {role!r}. {suggestion(role, ('problem', *METHOD_OF_ROLE))}")
    problems = [plugin] if role == "problem" else [problem] if problem else list(registry.entries("problem"))
    tried, refusals = [], []
    for spec in problems:
        try:
            jobs = list(_jobs(role, plugin, spec, instance))
        except InputError as refusal:
            refusals.append(refusal)
            continue
        for job in jobs:
            with _reported(f"on {job.setup.problem.name}"):
                _check_problem(job) if role == "problem" else _check_part(job, role)
        tried += [job.setup.problem.name for job in jobs[:1]]
    if not tried:
        raise refusals[0] if refusals else InputError("the problem has no examples, so give an instance")
    return tried


def _jobs(role: str, plugin: Any, problem: Any, instance: Any) -> Iterator[Job]:
    chosen = RunConfig.for_problem(problem, Path()).problem
    algorithm: dict[str, Any] = {"preset": "random-search", "budget": _BUDGET}
    if role != "problem" and (part := choose(None, role, plugin, chosen.name, Path())):
        memory = part.load_class().memory
        host = next(
            (name for kind, name in _HOSTS.items() if kind and memory and issubclass(memory, kind)), _HOSTS[None]
        )
        algorithm |= {"preset": host, "improve": None, role: plugin}
    for settings, data in chosen.load_class().examples() if instance is None else [({}, instance)]:
        overrides = {f"problem.{key}": value for key, value in settings.items()}
        job = single_job(Instance.of(data), problem, algorithm, overrides, 1)
        if role != "problem":
            job.setup.check_needs(job.load_problem())
        yield job


def _require(condition: Any, duty: str) -> None:
    if not condition:
        raise ConformanceError(duty)


@contextmanager
def _reported(place: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = error if isinstance(error, ConformanceError) else f"{type(error).__name__}: {error}"
        raise ConformanceError(f"{place}: {cause}") from error


def _check_part(job: Job, role: str) -> None:
    chosen = job.setup.parts[role]
    assert chosen
    before = _global_dice()
    first = _watched_run(job, role)
    _require(before == _global_dice(), "it must draw from run.rng or run.stream only")
    _require(first == _watched_run(job, role), "one seed must give one result, so no state may outlive a run")
    if ranges := {f"{role}.{name}": values for name, values in declared_space(chosen.load_class()).items()}:
        for setup in Space.parse(ranges, job.setup, Path()).probes(job.setup):
            with _reported(f"with {setup.algorithm_config()[role]}"):
                _watched_run(replace(job, setup=setup), role)


def _global_dice() -> bytes:
    return pickle.dumps((random.getstate(), np.random.get_state()))


def _watched_run(job: Job, role: str) -> list[Any]:
    """Run with the part's every call checked, and return all that was scored."""
    pipeline, run = job.begin()
    referee = job.load_problem()  # its scores are no evaluations of the run
    part, history = getattr(pipeline, role), []
    method = getattr(part, METHOD_OF_ROLE[role])

    def checked(*arguments: Any) -> Any:
        given = arguments[0].copy() if role in ("repair", "improve") else None
        returned = method(*arguments)
        if role == "update":
            _require(returned is None, "it must write into run.memory: what it returns is not used")
            tau = run.memory.tau if isinstance(run.memory, Pheromone) else np.ones(1)
            _require(np.isfinite(tau).all() and (tau >= 0).all(), "pheromone must stay finite and not negative")
            return returned
        rows = np.asarray(returned)
        _require(rows.ndim == 2 and len(rows) and rows.dtype.kind in "iu", "it must return rows of whole numbers")
        _require(given is None or len(rows) == len(given), "it must return a row for each row that it is given")
        for row in rows:
            run.problem.check(row)
        if role == "improve":
            _require(_no_worse(referee, given, rows.astype(np.int32)), "local search must not make a solution worse")
        return returned

    setattr(part, METHOD_OF_ROLE[role], checked)
    # The loop forgives an error in `finish`, so the check calls it.
    finish = part.finish
    calls_of_finish: list[Any] = []
    part.finish = calls_of_finish.append
    search(pipeline, run, lambda run: history.append(run.batch.solutions.tolist()))
    if calls_of_finish:
        finish(run)
    return [history, run.best.solutions.tolist()]


def _no_worse(problem: Any, before: Any, after: Any) -> bool:
    """Whether each feasible solution stayed feasible, and its cost did not rise by more than rounding."""
    old = scored_batch(problem, before)
    new = scored_batch(problem, after)
    feasible = old.violation == 0
    rise = new.cost[feasible] - old.cost[feasible]
    return not ((new.violation[feasible] > 0) | (rise > 1e-9 * np.abs(old.cost[feasible]))).any()


def _check_problem(job: Job) -> None:
    problem, rng = job.load_problem(), np.random.default_rng(1)
    solutions = problem.random_solutions(8, rng)
    untouched = solutions.copy()
    batch = scored_batch(problem, solutions)
    _require(np.array_equal(solutions, untouched), "score must not change the solutions")
    for row, solution in enumerate(solutions):
        problem.check(solution)
        violation, cost = batch.key(row)
        alone = scored_batch(problem, solution[None]).key()
        _require(np.allclose(alone, (violation, cost)), "a row must score the same alone as in a batch")
        named = broken_constraints(problem.violations(solution))
        _require(cost == np.inf or bool(named) == (violation > 0), "violations must name what score finds broken")
        problem.metrics(solution)
        described = json.loads(json.dumps(plain(problem.describe(solution))))
        parsed = scored_batch(problem, problem.parse(described)[None]).key()
        _require(np.allclose(parsed, (violation, cost)), "parse must undo describe")
        _check_moves(problem, solution, new_stream(rng))
    pipeline, run = job.begin()
    job.conclude(run, search(pipeline, run))


def _check_moves(problem: Any, solution: Any, stream: Stream) -> None:
    moves, solution = problem.neighbourhood(), solution.copy()
    for step in range(60):
        delta, before, after = specialise(_make_move, moves)(moves, solution, step == 0, stream)
        problem.check(solution)
        scored = scored_batch(problem, solution[None]).key()
        _require(
            np.allclose(after, scored, atol=1e-7), f"the neighbourhood stands at {after}, but score gives {scored}"
        )
        _require(before[0] or after[0] or np.isclose(delta, after[1] - before[1]), "delta must be the change in cost")


def _make_move(moves: Neighbourhood, solution: Any, fresh: bool, stream: Stream) -> tuple[float, Any, Any]:
    if fresh:
        moves.load(solution)
    before, move = moves.standing(), moves.draw(stream)
    delta = moves.delta(move)
    if delta < np.inf and moves.allows(move):
        moves.apply(move)
    else:
        delta = 0.0
    moves.store(solution)
    return delta, before, moves.standing()
