"""The one loop. Every algorithm is this loop with other parts."""

from collections.abc import Callable

import numpy as np

from metaheur.core.arrays import Ints
from metaheur.core.roles import Pipeline, Staged
from metaheur.core.run import Run


def search(pipeline: Pipeline, run: Run, watch: Callable[[Run], None] | None = None) -> str:
    """Search until the budget ends, and say which limit ended it. `run.best` holds the answer."""
    started = _start(run, pipeline.initializer, pipeline.repair, pipeline.improve)
    solutions = _rows(pipeline.initializer.initialize(run))
    run.evaluate(solutions)  # as they are, so that a given solution is never lost to its repair
    if (pipeline.repair or pipeline.improve) and run.allowance(1):
        run.evaluate(_refine(pipeline, solutions, run))

    if not run.stop_reason():
        started += _start(run, pipeline.constructor, pipeline.update)
    while not (reason := run.stop_reason()):
        run.iteration += 1
        solutions = _rows(pipeline.constructor.build(run))
        batch = run.evaluate(_refine(pipeline, solutions, run))
        if pipeline.update and not run.out_of_time:
            pipeline.update.update(batch, run)
        if watch:
            watch(run)
    for part in started:
        part.finish(run)
    return reason


def _start(run: Run, *parts: Staged | None) -> list[Staged]:
    present = [part for part in parts if part]
    for part in present:
        part.start(run)
    return present


def _refine(pipeline: Pipeline, solutions: Ints, run: Run) -> Ints:
    if pipeline.repair:
        solutions = _rows(pipeline.repair.repair(solutions, run))
    if pipeline.improve:
        solutions = _rows(pipeline.improve.improve(solutions, run))
    return solutions


def _rows(solutions: Ints) -> Ints:
    """Plain Python parts may return lists or other integer types. Kernels take one layout."""
    rows = np.ascontiguousarray(solutions, dtype=np.int32)
    if rows.ndim != 2 or not len(rows):
        raise ValueError(f"a part must return one solution a row, at least one, not an array of shape {rows.shape}")
    return rows
