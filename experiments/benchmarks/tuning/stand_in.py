"""Calls `metaheur.tune` for its choice alone, of this version or of release 0.1.0.

It leaves out what cannot change the choice: worker processes, waiting for the disk, Optuna's copy of the trials, and
all that follows the validation.
"""

import os
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any
from unittest.mock import patch

import metaheur

IS_FIRST_RELEASE = metaheur.__version__ == "0.1.0"
if IS_FIRST_RELEASE:
    from metaheur.lab.coordinator import Coordinator
    from metaheur.lab.records import Outcome
    from metaheur.lab.tuning.proving import Proof as Validation
    from metaheur.lab.tuning.storage import Storage
else:
    from metaheur.execution.coordinator import Coordinator
    from metaheur.storage.records import Outcome
    from metaheur.tuning.optuna_storage import Storage
    from metaheur.tuning.validation import Validation


class _Chosen(BaseException):
    """Ends a study as soon as it has chosen. Its argument is the trial."""


def choice_of(config: dict[str, Any], workspace: Path, objective_of: Callable[[Any], float]) -> dict[str, Any]:
    """The point that a study chooses on one worker, if `objective_of` gives the objective of each of its jobs."""
    choose = Validation.choose

    def choose_and_end(validation: Validation) -> None:
        raise _Chosen(choose(validation))

    def submit(coordinator: Coordinator, task: Any) -> None:
        future: Future[Outcome] = Future()
        future.set_result(Outcome(0.0, _result(task.job, objective_of(task.job))))
        coordinator.running[future] = task

    with (
        patch.object(Coordinator, "submit", submit),
        patch.object(Validation, "choose", choose_and_end),
        patch.object(Storage, "catch_up", _do_nothing),
        patch.object(os, "fsync", _do_nothing),
    ):
        try:
            metaheur.tune(config, workers=1, workspace=workspace, track=False)
        except _Chosen as chosen:
            return chosen.args[0].point
    raise RuntimeError("the study ended without a choice")


def _do_nothing(*arguments: Any) -> None:
    pass


def _result(job: Any, objective: float) -> metaheur.Result:
    return metaheur.Result(
        problem="",
        instance=job.instance.name,
        algorithm=job.algorithm,
        seed=job.seed,
        objective=objective,
        feasible=True,
        violations={},
        solution={},
        metrics={},
        iterations=1,
        evaluations=1,
        seconds=0.0,
        stopped="iterations",
        maximize=False,
        trace=[],
    )
