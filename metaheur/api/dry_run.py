"""`metaheur run --dry-run`: checks an experiment, and says how large it is."""

from collections.abc import Mapping
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any

from metaheur.config.experiment import Experiment
from metaheur.execution.executors import count_workers
from metaheur.storage.journal import Journal
from metaheur.storage.saved_configs import workspace_of

if TYPE_CHECKING:
    pass
from metaheur.execution.experiment import reference_values


def dry_run(
    config: str | Path | Mapping[str, Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    workspace: str | Path | None = None,
) -> dict[str, Any]:
    """Check an experiment and size it, writing nothing. `seconds` is None unless all runs have time budgets."""
    experiment = Experiment.load(config, overrides)
    plan = experiment.plan()
    journal = Journal(workspace_of(experiment, workspace) / experiment.name)
    reference_values(experiment)
    ids = zip(plan.ids(), cycle(plan.cells))
    limits: list[Any] = [cell.setup.budget.get("seconds") for record_id, cell in ids if not journal.finished(record_id)]
    count = count_workers(workers)
    return {
        "name": experiment.name,
        "algorithms": len({cell.algorithm for cell in plan.cells}),
        "instances": len({cell.instance.name for cell in plan.cells}),
        "seeds": len(plan.seeds),
        "runs": len(plan),
        "missing": len(limits),
        "workers": count,
        "seconds": None if None in limits else max([sum(limits) / count, *limits]),
    }
