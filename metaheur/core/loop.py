"""The one loop. Every algorithm is this loop with other parts."""

import logging
import traceback
from pathlib import Path

from metaheur.common.arrays import Solutions
from metaheur.core.operators import with_members
from metaheur.core.pipeline import Pipeline
from metaheur.core.restarts import Watch, search_with_restarts
from metaheur.core.roles import Part
from metaheur.core.run import Run
from metaheur.jit.errors import explaining_forbidden_arrays

log = logging.getLogger("metaheur")


@explaining_forbidden_arrays()
def search(pipeline: Pipeline, run: Run, watch: Watch | None = None) -> str:
    """Search until the budget ends, and say which limit ended it. `run.best` holds the answer.

    `watch` is called after each iteration, after the pipeline's observers.
    """
    started: list[Part] = []
    watchers = _watchers(pipeline, watch, started)
    if pipeline.restart:
        _start(pipeline.restart, run, started)
        reason = search_with_restarts(pipeline, run, watchers, _search_once)
    else:
        reason = _search_once(pipeline, run, watchers)
    for part in started:
        _finish(part, run)
    return reason


def _watchers(pipeline: Pipeline, watch: Watch | None, started: list[Part]) -> Watch | None:
    """One function for all that look at the run, or None if nothing does. Observers are added to `started`."""
    if not pipeline.observe and not watch:
        return None
    observers = list(pipeline.observe)
    has_started = False

    def look_at(run: Run) -> None:
        nonlocal has_started
        problem = run.problem
        counter = problem.evaluation_counter
        problem.evaluation_counter = None  # what watchers score must not use up the budget, and so change the result
        try:
            for observer in tuple(observers):
                try:
                    if not has_started:
                        _start(observer, run, started)
                    observer.observe(run)
                except Exception as error:  # a curve is not worth the search
                    _give_up(observer, error, run)
                    observers[:] = [other for other in observers if other is not observer]
                    started[:] = [other for other in started if other is not observer]
            has_started = True
            if watch:
                watch(run)
        finally:
            problem.evaluation_counter = counter

    return look_at


def _give_up(observer: Part, error: Exception, run: Run) -> None:
    place = traceback.extract_tb(error.__traceback__)[-1]
    log.warning(
        "The observer %s failed in iteration %d, and the search goes on without it: %s: %s (%s, line %s)",
        type(observer).__name__,
        run.iteration,
        type(error).__name__,
        error,
        Path(place.filename).name,
        place.lineno,
    )


def _search_once(pipeline: Pipeline, run: Run, watch: Watch | None) -> str:
    started: list[Part] = []
    try:
        _initialize(pipeline, run, started)
        _iterate(pipeline, run, watch)
        reason = run.stop_reason()
    except KeyboardInterrupt:
        if not run.trace:
            raise
        reason = "interrupted"
    _start_the_rest(pipeline, run, started)
    for part in started:
        _finish(part, run)
    return str(reason)


def _start(part: Part | None, run: Run, started: list[Part]) -> None:
    """Start a part and all that it holds. Each is added to `started`."""
    if part is None:
        return
    for member in with_members(part):
        member.start(run)
        started.append(member)


def _start_the_rest(pipeline: Pipeline, run: Run, started: list[Part]) -> None:
    """Start the parts that the search never came to, if they ask for that."""
    for part in (pipeline.constructor, pipeline.update):
        if part is None or any(part is other for other in started):
            continue
        if any(member.always_starts for member in with_members(part)):
            _start(part, run, started)


def _finish(part: Part, run: Run) -> None:
    """Let a part finish. An error in that must not lose the search, which is done."""
    try:
        part.finish(run)
    except Exception as error:
        log.warning("%s.finish failed, so its figures may be missing: %r", type(part).__name__, error)


def _initialize(pipeline: Pipeline, run: Run, started: list[Part]) -> None:
    """Score the initial batch, and start the parts. Each is added to `started`."""
    for part in (pipeline.initializer, pipeline.repair, pipeline.improve):
        _start(part, run, started)

    solutions = run.encoding.as_rows(pipeline.initializer.initialize(run))
    run.evaluate(solutions)  # as they are, so that a given solution is never lost to its repair
    refines = pipeline.repair is not None or pipeline.improve is not None
    if refines and run.allowance(1):
        run.evaluate(_refine(pipeline, solutions, run))

    if run.stop_reason():
        return
    for later_part in (pipeline.constructor, pipeline.update):
        _start(later_part, run, started)


def _iterate(pipeline: Pipeline, run: Run, watch: Watch | None) -> None:
    while not run.stop_reason():
        run.iteration += 1
        for parameter in pipeline.schedules:
            parameter.set(run.progress)
        solutions = run.encoding.as_rows(pipeline.constructor.build(run))
        batch = run.evaluate(_refine(pipeline, solutions, run))
        if pipeline.update is not None and not run.out_of_time:
            pipeline.update.update(batch, run)
        if watch:
            watch(run)


def _refine(pipeline: Pipeline, solutions: Solutions, run: Run) -> Solutions:
    if pipeline.repair is not None:
        solutions = run.encoding.as_rows(pipeline.repair.repair(solutions, run))
    if pipeline.improve is not None:
        solutions = run.encoding.as_rows(pipeline.improve.improve(solutions, run))
    return solutions
