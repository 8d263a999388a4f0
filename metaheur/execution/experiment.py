"""Carries out an experiment."""

import logging
from typing import Any

from metaheur.analysis.comparison import MAX_ALGORITHMS
from metaheur.analysis.reading import read_reference
from metaheur.common.progress import progress_bar
from metaheur.config.experiment import Experiment, Plan
from metaheur.config.overrides import differences
from metaheur.execution.coordinator import Coordinator, Task
from metaheur.io.input_file import InputFile
from metaheur.storage.journal import Record, without_passwords
from metaheur.storage.records import group_record
from metaheur.storage.saved_configs import with_references

log = logging.getLogger("metaheur")


def reference_values(experiment: Experiment) -> dict[str, float]:
    return read_reference(InputFile.open(experiment.base / experiment.reference)) if experiment.reference else {}


def _has_report(experiment: Experiment, plan: Plan) -> bool:
    count = len({cell.algorithm for cell in plan.cells})
    if experiment.report and count > MAX_ALGORITHMS:
        log.warning(
            "There is no report: %d algorithms are past the limit of %d in one comparison.", count, MAX_ALGORITHMS
        )
        return False
    return experiment.report


def _group(experiment: Experiment, **content: Any) -> Record:
    return group_record("experiment", "experiment", experiment.name, **content)


def _perform(coordinator: Coordinator, title: str, plan: Plan) -> None:
    tasks = (Task(record_id, job, "experiment") for record_id, job in plan.jobs())
    with progress_bar(title, len(plan)) as show:
        for done, _ in enumerate(coordinator.perform(tasks), 1):
            show(done, f"{done:,} of {len(plan):,} runs")


def _record_plan(
    coordinator: Coordinator, experiment: Experiment, plan: Plan, written: dict[str, Any], reference: dict[str, float]
) -> None:
    ids = list(plan.ids())
    cells = [
        {
            "algorithm": cell.algorithm,
            "instance": cell.instance.name,
            "identity": cell.setup.identity() | {"instance content": cell.instance.digest[:16]},
            "runs": ids[place :: len(plan.cells)],
        }
        for place, cell in enumerate(plan.cells)
    ]
    if earlier := coordinator.journal.get("plan"):
        _name_changes(earlier["cells"], without_passwords(cells))
    coordinator.write(
        {
            "kind": "plan",
            "id": "plan",
            "cells": cells,
            "config": with_references(written),
            "maximize": plan.maximize,
            "reference": reference,
        }
    )
    if "experiment" not in coordinator.journal:
        coordinator.write(_group(experiment))


def _name_changes(earlier: list[Record], cells: list[Record]) -> None:
    before = {(cell["algorithm"], cell.get("instance")): cell.get("identity") for cell in earlier}
    changes = dict.fromkeys(
        f"{cell['instance'] if change.startswith('instance content') else cell['algorithm']}: {change}"
        for cell in cells
        for change in differences(
            before.get((cell["algorithm"], cell["instance"])) or cell["identity"], cell["identity"]
        )
    )
    if changes:
        listed = "\n  ".join([*list(changes)[:10], *(["..."] if len(changes) > 10 else [])])
        log.warning("Changed since the last time, so earlier results of these are not used:\n  %s", listed)
