"""The kinds of record in a journal, with every field explained. This is the stored format.

A journal begins with a header. A plan says which runs are wanted, and has a cell for each algorithm on each instance.
Each run that ends adds a run record, which holds its result. Groups and trials are the parents of runs in MLflow.
"""

from typing import Any, Literal, NotRequired, TypedDict, TypeVar

Status = Literal["FINISHED", "FAILED"]
"""How a group has ended, in MLflow's words."""

TrialState = Literal["running", "complete", "pruned", "unfinished", "failed"]
"""Racing stopped a pruned trial for good. The budget stopped an unfinished one, and a larger budget resumes it."""


class BaseRecord(TypedDict):
    """The fields that every line of a journal has."""

    id: str
    """The record's key. A later record replaces an earlier one of the same id."""
    format: NotRequired[int]
    """The version of the stored format. The journal adds it."""
    written: NotRequired[float]
    """When the record was written, in seconds since 1970. The journal adds it."""


class HeaderRecord(BaseRecord):
    """A journal's first record. Its id is "header"."""

    kind: Literal["header"]
    uuid: str
    """A random id, which tells this journal from any other of the same name."""
    experiment: str
    """The name of the experiment in MLflow."""


class Cell(TypedDict):
    """The planned runs of one algorithm on one instance or, in a study, of one trial on all instances."""

    algorithm: str
    """The label of the algorithm or of the trial. It overrides the label in a run's own record."""
    runs: list[str]
    """The ids of the runs, including those that have not ended yet."""
    instance: NotRequired[str]
    """In an experiment: the instance's name. It overrides the name in a run's own record."""
    identity: NotRequired[dict[str, Any]]
    """In an experiment: all that decides the results, so that a later plan can say what has changed."""


class PlanRecord(BaseRecord):
    """What the latest command set out to do. Its id is "plan"."""

    kind: Literal["plan"]
    cells: list[Cell]
    """The runs that count. Runs of earlier settings stay in the journal, but are in no cell."""
    config: dict[str, Any]
    """The config of the experiment or the study, as it is saved."""
    maximize: bool
    """Whether a higher objective is better."""
    reference: NotRequired[dict[str, float]]
    """In an experiment: the best known objective of each instance that has one."""
    study: NotRequired[dict[str, Any]]
    """In a study, and only there: all that decides whether its trials can be compared. Since format 4, its `history`
    holds the study's name and what a later release needs in order to go on with it."""


class StoredResult(TypedDict):
    """What a run found: a `Result` as JSON holds it."""

    problem: str
    """The problem's name."""
    instance: str
    """The instance's name."""
    algorithm: str
    """The algorithm's label."""
    seed: int
    """The seed of the run's random numbers."""
    objective: float | None
    """The best solution's objective, or None if the run met only forbidden solutions."""
    feasible: bool
    """Whether that solution keeps to all constraints."""
    violations: dict[str, float]
    """Each broken constraint, with how far it is broken."""
    solution: dict[str, Any]
    """The solution as the problem describes it."""
    metrics: dict[str, Any]
    """Further figures from the problem and the parts."""
    iterations: int
    """The passes through the loop."""
    evaluations: int | None
    """The solutions and moves that were scored."""
    seconds: float
    """The time of the search, without compilation."""
    stopped: str
    """The limit that ended the run, or the reason that a part gave."""
    maximize: bool
    """Whether a higher objective is better."""
    trace: list[list[Any]]
    """The improvements of the best solution, each as the fields of a `TracePoint`."""
    curves: NotRequired[dict[str, list[list[Any]]]]
    """Since format 3, if any were logged: each curve's points, as the fields of a `CurvePoint`. A value that is not
    finite is None."""
    metrics_of_parts: NotRequired[list[str]]
    """Since format 3, if there are any: the names of those `metrics` that came from the parts."""


class SavedRun(TypedDict):
    """What it takes to repeat a run."""

    config: dict[str, Any]
    """The problem, the parts and the budget, with the objects that came from Python."""
    instance: Any
    """The instance's file, or the object that came from Python."""


class RunRecord(BaseRecord):
    """A run that has ended, with a result or with an error."""

    kind: Literal["run"]
    parent: str | None
    """The id of the group that the run belongs to. A single solve has none."""
    algorithm: str
    """The algorithm's label when the run was made."""
    instance: str
    """The instance's name when the run was made."""
    seed: int
    """The seed of the run's random numbers."""
    instance_file: str | None
    """The instance's absolute path, or None for data from Python."""
    instance_hash: str
    """A digest of the instance's content."""
    config: dict[str, Any]
    """The problem, the parts and the budget. What came from Python is only described."""
    versions: dict[str, str]
    """The versions of Python and of the main packages where the run was made."""
    plugins: dict[str, str]
    """The version of each plugin that the run used."""
    started: float
    """When the run began, in seconds since 1970."""
    result: StoredResult | None
    """None if the run failed."""
    error: str | None
    """The traceback or the cause, if the run failed."""
    files: list[str]
    """The paths of the run's artifacts, from the journal's folder. Since format 3 they may lie in a subfolder."""
    repeat: NotRequired[SavedRun]
    """Present where `config` and `instance_file` are not enough. It names each object from Python by its file."""


class GroupRecord(BaseRecord):
    """A parent of runs in MLflow, which is written again whenever it changes."""

    kind: Literal["group"]
    role: str
    """One of "experiment", "study", "trial", "validation", "test", "ablation" and "comparison"."""
    name: str
    """The name that MLflow shows."""
    parent: str | None
    """The id of the group that this one belongs to, if any."""
    params: dict[str, Any]
    """Its parameters in MLflow. They must never change, since MLflow refuses that."""
    metrics: dict[str, Any]
    """Its metrics in MLflow. Values that are not numbers are left out there."""
    tags: dict[str, Any]
    """Its tags in MLflow."""
    files: list[str]
    """The names of its artifacts, which are files and subfolders of the journal's folder."""
    status: Status
    """Its status in MLflow."""


class StoredTrial(TypedDict):
    """A trial of a study: a `Trial` as JSON holds it."""

    number: int
    """Its number, counted from 0. Trial 0 is the starting configuration."""
    point: dict[str, Any]
    """Its value for each dimension of the space that applies."""
    state: TrialState
    """How far it has come."""
    scores: list[list[Any]]
    """Pairs of a step and its score. A step is one instance with one seed. Since format 4, a complete trial may have
    only a few steps, and those may lie past the study's seeds."""
    runs: list[str]
    """The ids of the runs that it has started."""


class TrialRecord(GroupRecord):
    """The group of a trial's runs, with all that a study needs to resume."""

    trial: StoredTrial
    """The trial itself."""
    scales: dict[str, float]
    """For each instance, the objective from which scores are measured."""
    elapsed: float
    """The seconds that the study had taken so far, over all commands."""


AnyRecord = HeaderRecord | PlanRecord | RunRecord | GroupRecord
RecordT = TypeVar("RecordT", bound=AnyRecord)
