"""Finds the objective of a poor feasible solution, which the anytime goal counts while a run has none as good."""

import sys
from dataclasses import replace

import numpy as np

from metaheur.common.errors import InputError, describe_error
from metaheur.config.job import Job
from metaheur.core.encodings.shorthand import encoding_of
from metaheur.core.loop import search
from metaheur.core.scores import negated_if, scored_batch

_RANDOM_SOLUTIONS = 30
_ANY_COST = sys.float_info.max / 2


def worst_objective(job: Job, maximize: bool) -> float:
    """Return the worst of some random feasible solutions or, if none is feasible, the first one that the job finds."""
    name = job.instance.name
    try:
        objective = _worst_random(job)
        if objective is None:
            objective = _first_feasible(job, maximize)
    except Exception as error:  # the user's own code, which no run has tried yet
        raise InputError(f"goal: cannot work out `worst` for {name}: {describe_error(error)}") from error
    if objective is None:
        raise InputError(
            f"goal: neither chance nor `algorithm` finds a feasible solution of {name}, so give `worst`: "
            "the objective that counts until a run has one"
        )
    return objective


def _worst_random(job: Job) -> float | None:
    problem = job.load_problem()
    solutions = encoding_of(problem).random(_RANDOM_SOLUTIONS, np.random.default_rng(0))
    batch = scored_batch(problem, solutions)
    costs = batch.cost[batch.violation == 0]
    if len(costs) == 0:
        return None
    return negated_if(problem.maximize, float(costs.max()))


def _first_feasible(job: Job, maximize: bool) -> float | None:
    """Run the job with a target that every feasible solution reaches."""
    budget = {**job.run_config.budget, "target": negated_if(maximize, _ANY_COST)}
    pipeline, run = replace(job, run_config=replace(job.run_config, budget=budget)).begin()
    if search(pipeline, run) == "interrupted":
        raise KeyboardInterrupt
    return next((point.objective for point in run.trace if point.feasible), None)
