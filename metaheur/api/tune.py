"""`metaheur.tune`, which carries out a study, and its result."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from metaheur.analysis.ablation_steps import AblationStep
from metaheur.analysis.ablation_table import ablation_table
from metaheur.analysis.gain import Gain
from metaheur.common.command import as_command
from metaheur.common.errors import InputError
from metaheur.config.study import Study
from metaheur.display import markup
from metaheur.display.drawings import ReportFigures
from metaheur.execution.coordinator import coordinating
from metaheur.storage.saved_configs import workspace_of
from metaheur.tuning.study import StudyRunner

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class StudyResult:
    """What a study found, and where its files are. `tune` returns it."""

    name: str
    """The study's name, by which `results` and `compare` find it."""
    folder: Path
    """The study's folder in the workspace."""
    verdict: list[str]
    """The findings in plain sentences. The first says whether tuning helped."""
    best: dict[str, Any] | None
    """The chosen point of the space, or None if every trial failed."""
    best_trial: int | None
    """The number of the chosen trial, or None if every trial failed. Trial 0 is the starting configuration."""
    gain: Gain | None
    """The gain over the starting configuration, with its 95% interval. It is None where no other trial was chosen."""
    trials: list[dict[str, Any]]
    """For each trial: its `number`, `state`, count of `runs`, `score`, `validation` score and `point`. Its `mean` is
    that of its own runs' scores, whereas the `score` of a short or pruned trial is an estimate."""
    runs: int
    """The number of runs of the race and of the finalists. The test and the ablation are not counted."""
    runs_saved: int
    """The number of runs that pruning made unnecessary."""
    failed: int
    """The number of runs that failed in this call."""
    best_file: Path | None = None
    """The path of best.yaml, or of the file beside it if that name is the user's. None if there is none."""
    report: Path | None = None
    """The path of report.html, or of the file beside it if that name is the user's. None if the report failed."""
    ablation: list[AblationStep] = field(default_factory=list)
    """The steps from the start to the winner, in order. Each has its `parameter`, the values `from` and `to`, its
    `gain` with the interval from `low` to `high`, and the `cumulative` gain. A step may change several `parameters`:
    then `from` and `to` map them to their values. It is empty if there is no `gain`, or with `ablation: false`."""
    _figures: ReportFigures = field(default_factory=ReportFigures, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The document that `metaheur tune --json` prints."""
        document = asdict(replace(self, _figures=ReportFigures()))
        del document["_figures"]
        for name, value in document.items():
            if isinstance(value, Path):
                document[name] = str(value)
        return document

    def plot(self, name: str = "history") -> "Figure":
        """Draw a figure of the report, as a matplotlib Figure that a notebook shows and `savefig` saves.

        Args:
            name: "ablation", "test", "history", "importance", "slices" or "contours", where the study allows it.

        Raises:
            InputError: If the report has no such figure. The message lists those that it has.
        """
        drawn = self._figures.drawings
        if name == "importance" and drawn and name not in drawn:
            raise InputError(f"plot: this study's trials cannot tell the importance. Choose from: {', '.join(drawn)}")
        return self._figures.plot(name)

    def __str__(self) -> str:
        return "\n".join(self.verdict)

    def _repr_html_(self) -> str:
        headline, *details = self.verdict
        if self.failed:
            details.append(f"{self.failed:,} runs FAILED.")
        choice = [(name, self.trials[0]["point"].get(name), value) for name, value in (self.best or {}).items()]
        is_loss = self.gain and self.gain.is_loss
        files = {"The worse settings" if is_loss else "Best settings": self.best_file, "Report": self.report}
        steps = ablation_table(self.ablation)
        return markup.card(
            f"{self.name}: {headline}",
            markup.paragraphs(details),
            markup.table(steps.header, [[cell.text for cell in row] for row in steps.cells], steps.numeric),
            markup.paragraphs(steps.caption.splitlines()),
            markup.table(("parameter", "start", "chosen"), choice),
            markup.paragraphs(f"{label}: {path}" for label, path in files.items() if path),
        )

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))


@as_command
def tune(
    config: str | Path | Mapping[str, Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    workspace: str | Path | None = None,
    track: bool = True,
) -> StudyResult:
    """Carry out a study: search for the best settings of an algorithm, and write them to `best.yaml` with a report.

    A model of all runs so far proposes the trials. The best of them run again on fresh seeds, and the winner is tested
    against the starting configuration. An ablation tells which changes gave the gain. A second call resumes the first.

    Args:
        config: The study, as the path of a config file or as a mapping with the same keys. Its `instances` may
            map names to whatever `solve` takes, such as arrays and functions.
        overrides: Values that replace those of the config, by dotted key, such as `{"trials": 100}`.
        workers: The number of worker processes. By default there is one for each core.
        scheduler: The address of a Dask scheduler, whose workers then make the runs.
        workspace: The folder for all output. The default is `$METAHEUR_WORKSPACE`, or else `runs`. A saved config
            resumes in the workspace in which it lies.
        track: Whether to send the trials and their runs to MLflow. The journal keeps them either way.

    Returns:
        The verdict, the chosen settings, every trial and the paths of the files.

    Raises:
        InputError: If the config, an instance, the workspace or the study's `storage` cannot be used.

    Example:
        >>> config = {
        ...     "name": "demo",
        ...     "problem": {"name": "permutation", "items": 5},
        ...     "instances": {"first": lambda order: float(order[0])},
        ...     "algorithm": "random-search",
        ...     "space": {"constructor.count": [1, 5, 20]},
        ...     "trials": 3,
        ...     "seeds": 2,
        ...     "budget": {"iterations": 2},
        ... }
        >>> study = metaheur.tune(config, workers=1, track=False)
        >>> len(study.trials), study.best_file.name
        (3, 'best.yaml')
    """
    study = Study.load(config, overrides)
    runner = StudyRunner(study)
    root = workspace_of(study, workspace)
    with coordinating(study, root, workers, scheduler, track) as coordinator:
        conclusion = runner.carry_out(coordinator)

    findings = conclusion.findings
    return StudyResult(
        name=study.name,
        folder=coordinator.journal.folder,
        verdict=findings.verdict(),
        best=conclusion.best_point,
        best_trial=findings.chosen,
        gain=findings.gain,
        trials=findings.trials,
        runs=findings.runs,
        runs_saved=findings.runs_saved,
        failed=coordinator.writer.failed,
        best_file=conclusion.best_file,
        report=conclusion.report,
        ablation=findings.ablation,
        _figures=conclusion.figures,
    )
