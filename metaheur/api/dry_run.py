"""`metaheur.dry_run`, which checks an experiment and says how large it is."""

from collections.abc import Mapping
from itertools import cycle
from pathlib import Path
from typing import Any

from metaheur.common.command import as_command
from metaheur.config.experiment import Experiment
from metaheur.config.job import Job
from metaheur.execution.executors import count_workers
from metaheur.execution.experiment import reference_values
from metaheur.storage.journal import Journal
from metaheur.storage.saved_configs import workspace_of


@as_command
def dry_run(
    config: str | Path | Mapping[str, Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    workspace: str | Path | None = None,
) -> dict[str, Any]:
    """Check an experiment and say how large it is, without making a run or writing a file.

    Args:
        config: The experiment, as the path of a config file or as a mapping with the same keys. Its `instances` may
            map names to whatever `solve` takes, such as arrays and functions.
        overrides: Values that replace those of the config, by dotted key, such as `{"budget.seconds": 5}`.
        workers: The number of worker processes to reckon with. By default there is one for each core.
        workspace: The folder in which to look for runs that are done. The default is as for `run`.

    Returns:
        The experiment's `name`; the numbers of `algorithms`, `instances`, `seeds` and `runs`; how many runs are still
        `missing`; the number of `workers`; and the `seconds` that the missing runs would take. That estimate is None
        unless each of them has a budget of seconds.

    Raises:
        InputError: If the config or an instance cannot be used.

    Example:
        >>> config = {
        ...     "name": "demo",
        ...     "problem": {"name": "permutation", "items": 5},
        ...     "instances": {"first": lambda order: float(order[0])},
        ...     "algorithms": ["random-search"],
        ...     "seeds": 10,
        ...     "budget": {"seconds": 6.0},
        ... }
        >>> size = metaheur.dry_run(config, workers=1)
        >>> size["missing"], size["seconds"]
        (10, 60.0)
    """
    experiment = Experiment.load(config, overrides)
    plan = experiment.plan()
    journal = Journal(workspace_of(experiment, workspace) / experiment.name)
    reference_values(experiment)  # only to check the file

    planned = zip(plan.ids(), cycle(plan.cells))
    missing = [job for record_id, job in planned if not journal.finished(record_id)]
    worker_count = count_workers(workers)
    return {
        "name": experiment.name,
        "algorithms": len({job.algorithm for job in plan.cells}),
        "instances": len({job.instance.name for job in plan.cells}),
        "seeds": len(plan.seeds),
        "runs": len(plan),
        "missing": len(missing),
        "workers": worker_count,
        "seconds": _estimated_seconds(missing, worker_count),
    }


def _estimated_seconds(jobs: list[Job], worker_count: int) -> float | None:
    """An even share of the work for each worker, but no less than the longest run."""
    limits: list[Any] = [job.run_config.budget.get("seconds") for job in jobs]
    if None in limits:
        return None
    even_share = sum(limits) / worker_count
    return max([even_share, *limits])
