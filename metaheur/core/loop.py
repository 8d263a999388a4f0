"""The one loop. Every algorithm is this loop with other parts."""

import logging
from collections.abc import Callable

from metaheur.common.arrays import Solutions
from metaheur.core.roles import Part, Pipeline
from metaheur.core.run import Run
from metaheur.jit.errors import explaining_forbidden_arrays

log = logging.getLogger("metaheur")


@explaining_forbidden_arrays()
def search(pipeline: Pipeline, run: Run, watch: Callable[[Run], None] | None = None) -> str:
    """Search until the budget ends, and say which limit ended it. `run.best` holds the answer."""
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


def _start_the_rest(pipeline: Pipeline, run: Run, started: list[Part]) -> None:
    """Start the parts that the search never came to, if they ask for that."""
    for part in (pipeline.constructor, pipeline.update):
        has_started = any(part is other for other in started)
        if part is not None and part.always_starts and not has_started:
            part.start(run)
            started.append(part)


def _finish(part: Part, run: Run) -> None:
    """Let a part finish. An error in that must not lose the search, which is done."""
    try:
        part.finish(run)
    except Exception as error:
        log.warning("%s.finish failed, so its figures may be missing: %r", type(part).__name__, error)


def _initialize(pipeline: Pipeline, run: Run, started: list[Part]) -> None:
    """Score the initial batch, and start the parts. Each is added to `started`."""
    for part in (pipeline.initializer, pipeline.repair, pipeline.improve):
        if part is not None:
            part.start(run)
            started.append(part)

    solutions = run.encoding.as_rows(pipeline.initializer.initialize(run))
    run.evaluate(solutions)  # as they are, so that a given solution is never lost to its repair
    refines = pipeline.repair is not None or pipeline.improve is not None
    if refines and run.allowance(1):
        run.evaluate(_refine(pipeline, solutions, run))

    if run.stop_reason():
        return
    for later_part in (pipeline.constructor, pipeline.update):
        if later_part is not None:
            later_part.start(run)
            started.append(later_part)


def _iterate(pipeline: Pipeline, run: Run, watch: Callable[[Run], None] | None) -> None:
    while not run.stop_reason():
        run.iteration += 1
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
