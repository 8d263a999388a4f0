"""Checks that a problem's methods agree with each other, on random solutions."""

import json
from typing import Any

import numpy as np

from metaheur.common.arrays import Solutions
from metaheur.config.doubts import warn_of_idle_settings
from metaheur.config.job import Job
from metaheur.conformance.errors import require
from metaheur.core.loop import search
from metaheur.core.neighbourhood import Neighbourhood, specialise
from metaheur.core.problem import Problem
from metaheur.core.result import plain
from metaheur.core.scores import broken_constraints, scored_batch
from metaheur.core.standard.neighbourhood import StandardNeighbourhood
from metaheur.jit.errors import explaining_forbidden_arrays
from metaheur.jit.random_stream import Stream, new_stream

_SOLUTIONS = 8
_MOVES_A_SOLUTION = 60
_ROUNDING = 1e-7


def check_problem(job: Job) -> None:
    """Check the scores, the descriptions and the moves of some random solutions, and the graph. Then run the job."""
    problem = job.load_problem()
    rng = np.random.default_rng(1)
    solutions = problem.random_solutions(_SOLUTIONS, rng)
    untouched = solutions.copy()
    batch = scored_batch(problem, solutions)
    require(np.array_equal(solutions, untouched), "score must not change the solutions")

    for row, solution in enumerate(solutions):
        problem.check(solution)
        _check_solution(problem, solution, batch.key(row))
        _check_moves(problem, solution.copy(), new_stream(rng))

    if type(problem).graph is not Problem.graph:
        graph = problem.graph(None)  # it checks its own arrays
        require(len(graph.candidates) == problem.size, "the graph needs a row of candidates for each item")

    pipeline, run = job.begin()
    warn_of_idle_settings(pipeline, problem)
    stopped = search(pipeline, run)
    job.conclude(run, stopped)


def _score(problem: Problem, solution: Solutions) -> tuple[float, float]:
    return scored_batch(problem, solution[None]).key()


def _check_solution(problem: Problem, solution: Solutions, score_in_batch: tuple[float, float]) -> None:
    score = _score(problem, solution)
    require(np.allclose(score, score_in_batch), "a row must score the same alone as in a batch")

    violation, cost = score_in_batch
    broken = broken_constraints(problem.violations(solution))
    if cost < np.inf:
        require(bool(broken) == (violation > 0), "violations must name what score finds broken")

    problem.metrics(solution)
    as_json = json.dumps(plain(problem.describe(solution)))
    parsed = problem.parse(json.loads(as_json))
    require(np.allclose(_score(problem, parsed), score_in_batch), "parse must undo describe")


@explaining_forbidden_arrays()
def _check_moves(problem: Problem, solution: Solutions, stream: Stream) -> None:
    """Walk at random, and compare the neighbourhood's own figures with `score` after each move."""
    moves = problem.neighbourhood()
    make_move = specialise(_make_move, moves)
    for step in range(_MOVES_A_SOLUTION):
        delta, before, after = make_move(moves, solution, step == 0, stream)
        problem.check(solution)
        score = _score(problem, solution)
        agrees = np.allclose(after, score, atol=_ROUNDING)
        disagreement = f"after a move, `standing` gives the (violation, cost) {after}, but the solution has {score}"
        require(agrees, f"{disagreement}. Look at `delta` and `apply`")

        violation_before, cost_before = before
        violation_after, cost_after = after
        has_penalty = violation_before > 0 or violation_after > 0
        verifies_itself = type(moves) is StandardNeighbourhood
        is_guided = getattr(moves, "is_guided", False)
        if not has_penalty and not verifies_itself and not is_guided:
            change = cost_after - cost_before
            require(np.isclose(delta, change), f"delta must be the change in cost, which is {change}, not {delta}")


def _make_move(moves: Neighbourhood, solution: Solutions, must_load: bool, stream: Stream) -> tuple[float, Any, Any]:
    """Make a random move if it is possible. Returns its delta, and (violation, cost) before and after."""
    if must_load:
        moves.load(solution)
    before = moves.standing()
    move = moves.draw(stream)
    delta = moves.delta(move)
    if delta < np.inf and moves.allows(move):
        moves.apply(move)
    else:
        delta = 0.0
    moves.store(solution)
    return delta, before, moves.standing()
