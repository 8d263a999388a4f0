"""`metaheur.run`, which carries out an experiment, and its result."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from metaheur.analysis.comparison import Comparison
from metaheur.common.command import as_command
from metaheur.common.errors import InputError
from metaheur.config.experiment import Experiment
from metaheur.display import markup
from metaheur.execution.coordinator import coordinating
from metaheur.execution.experiment import ExperimentRunner
from metaheur.storage.journal import Journal
from metaheur.storage.results_table import as_frame
from metaheur.storage.saved_configs import workspace_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True)
class ExperimentResult:
    """What an experiment did, and where its files are. `run` returns it."""

    name: str
    """The experiment's name, by which `results` and `compare` find it."""
    folder: Path
    """The experiment's folder in the workspace."""
    runs: int
    """The number of runs in the plan: one for each algorithm, instance and seed."""
    reused: int
    """The number of runs that the journal already had."""
    failed: int
    """The number of runs that failed. The next call tries them again."""
    comparison: Comparison | None
    """How the algorithms compare. It is None with `report: false`, with too many algorithms, or if the report fails."""
    results_file: Path | None = None
    """The path of results.csv, or of the file beside it if that name is the user's. None if it could not be written."""

    def table(self) -> "DataFrame":
        """The runs as a DataFrame, one a row. It is the same as `metaheur.results(name)`."""
        return as_frame(Journal(self.folder))

    def to_dict(self) -> dict[str, Any]:
        """The document that `metaheur run --json` prints."""
        document = dict(vars(self))
        document["folder"] = str(self.folder)
        if self.comparison:
            document["comparison"] = self.comparison.to_dict()
        if self.results_file:
            document["results_file"] = str(self.results_file)
        return document

    def plot(self, name: str = "boxes") -> "Figure":
        """Draw a figure of the report, as `Comparison.plot` does."""
        if self.comparison is None:
            raise InputError(f"plot: {self.name} has no report. metaheur.compare({self.name!r}) makes one")
        return self.comparison.plot(name)

    def __str__(self) -> str:
        if self.comparison is None:
            return self._counts()
        return f"{self._counts()}\n{self.comparison}"

    def _repr_html_(self) -> str:
        results = markup.paragraphs([f"Results: {self.results_file or self.folder}"])
        comparison = self.comparison._repr_html_() if self.comparison else ""
        return markup.card(self._counts(), results) + comparison

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))

    def _counts(self) -> str:
        counts = f"{self.name}: {self.runs:,} runs, of which {self.reused:,} were there already."
        if self.failed:
            counts += f" {self.failed:,} FAILED."
        return counts


@as_command
def run(
    config: str | Path | Mapping[str, Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    workspace: str | Path | None = None,
    track: bool = True,
) -> ExperimentResult:
    """Carry out an experiment: run every algorithm on every instance with every seed, and compare them.

    Runs that the workspace already has are not made again, so a second call resumes the first. A run that fails is
    recorded and counted, and the others go on.

    Args:
        config: The experiment, as the path of a config file or as a mapping with the same keys. Its `instances` may
            map names to whatever `solve` takes, such as arrays and functions.
        overrides: Values that replace those of the config, by dotted key, such as `{"budget.seconds": 5}`.
        workers: The number of worker processes. By default there is one for each core.
        scheduler: The address of a Dask scheduler, whose workers then make the runs.
        workspace: The folder for all output. The default is `$METAHEUR_WORKSPACE`, or else `runs`. A saved config
            resumes in the workspace in which it lies.
        track: Whether to send the runs to MLflow. The journal keeps them either way.

    Returns:
        The counts of runs, the comparison and the paths of the files.

    Raises:
        InputError: If the config, an instance or the workspace cannot be used.

    Example:
        >>> config = {
        ...     "name": "demo",
        ...     "problem": {"name": "permutation", "items": 5},
        ...     "instances": {"first": lambda order: float(order[0])},
        ...     "algorithms": ["random-search"],
        ...     "seeds": 3,
        ...     "budget": {"iterations": 2},
        ...     "report": False,
        ... }
        >>> result = metaheur.run(config, workers=1, track=False)
        >>> result.runs, result.failed
        (3, 0)
    """
    experiment = Experiment.load(config, overrides)
    runner = ExperimentRunner(experiment)
    root = workspace_of(experiment, workspace)
    with coordinating(experiment, root, workers, scheduler, track) as coordinator:
        outputs = runner.carry_out(coordinator)

    planned = len(runner.plan)
    return ExperimentResult(
        name=experiment.name,
        folder=coordinator.journal.folder,
        runs=planned,
        reused=planned - coordinator.writer.runs,
        failed=coordinator.writer.failed,
        comparison=outputs.comparison,
        results_file=outputs.results_file,
    )
