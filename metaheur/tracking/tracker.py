"""Copies a journal's records into MLflow. Sending a record again changes nothing, and the user's edits stand.

This runs in the client process.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import sqlalchemy
from mlflow.entities import Metric, Run, RunInfo

from metaheur.storage.journal import FORMAT
from metaheur.tracking import artifacts, database, location
from metaheur.tracking.entities import as_metrics, as_params, as_tags, milliseconds, new_points
from metaheur.tracking.entry import LIVE, Entry, Heading, acceptable
from metaheur.tracking.errors import RecordFailedError, raise_if_denied, record_error
from metaheur.tracking.sent_runs import (
    ID_TAG,
    JOURNAL_TAG,
    OWNER_TAG,
    STAMP_TAG,
    SentRun,
    SentRuns,
    pages_in_database,
    pages_on_server,
)

_KIND_TAG = "metaheur.kind"


class Tracker:
    """The runs of one journal in MLflow. Call `scan` until it is done, and then `send` what MLflow `lacks`."""

    def __init__(self, workspace: Path, journal_id: str, experiment: str) -> None:
        self.workspace = workspace
        self.journal_id = journal_id
        self.experiment_name = acceptable(location.chosen_experiment() or experiment)
        self.client = location.connect(workspace)
        uri = location.tracking_uri(workspace)
        self.engine = sqlalchemy.create_engine(uri) if location.is_database(uri) else None
        self.sent = SentRuns()
        self._unread_pages = self._pages({JOURNAL_TAG: journal_id})
        self._experiment_id: str | None = None
        self.owner: str | None = None
        """The token of the calling command, while it has runs RUNNING."""
        self._shown: set[str] = set()
        """The ids of the runs that it has shown while they went on."""

    def scan(self) -> bool:
        """Read one page of the runs that MLflow has already. Returns whether there may be more."""
        try:
            page = next(self._unread_pages, None)
        except Exception as error:
            raise_if_denied(error, self.experiment_name)
            raise
        if page is None:
            return False
        self.sent.add(*page)
        return True

    def lacks(self, heading: Heading) -> bool:
        """Whether a record has yet to be sent.

        A run that the user deleted counts as sent, and so does one that a copy of the workspace sent.
        """
        runs = self.sent.of(heading.id)
        of_this_version = [run for run in runs if run.stamp == heading.stamp]
        if of_this_version:
            return all(run.status == "RUNNING" and not run.deleted for run in of_this_version)
        if heading.is_group:
            return True  # only its params tell which run is this group's
        if any(run.stamp == heading.live_stamp and run.deleted for run in runs):
            return False
        if heading.failed:
            return not any(_outdoes_failure(run, heading) for run in runs)
        return not any(run.status == "FINISHED" for run in runs)

    def knows(self, record_id: str) -> bool:
        """Whether MLflow has any run of this record, of whatever version."""
        return bool(self.sent.of(record_id))

    def send(self, entry: Entry) -> None:
        """Send a record. Raises RecordFailedError if the fault lies with it, and not with MLflow as a whole."""
        try:
            self._send(entry)
            return
        except Exception as error:
            raise_if_denied(error, self.experiment_name)
        # A call may have arrived though its answer did not, or the user may just have deleted something.
        self._look_again(entry)
        try:
            if self.lacks(entry.heading):
                self._send(entry)
        except Exception as error:
            raise_if_denied(error, self.experiment_name)
            self._look_again(entry)  # fails too if MLflow is down
            raise record_error(error) from None

    def show(self, entry: Entry, owner: str) -> None:
        """Show a run that is going on as RUNNING, and add the entry's points to its curves."""
        self.owner = owner
        with self._at_best_effort(entry.heading.id):
            sent = self._live_run(entry, owner)
            if sent is None or sent.deleted:
                return
            if sent.run_id not in self._shown:
                self._shown.add(sent.run_id)
                self.client.log_batch(sent.run_id, params=as_params(entry.params), tags=as_tags(entry.tags))
            self.client.log_batch(sent.run_id, as_metrics(entry.curves, entry.heading))

    def show_group(self, record_id: str, owner: str) -> None:
        """Show a group as RUNNING until it is sent again."""
        self.owner = owner
        runs = self.sent.of(record_id)
        if len(runs) != 1 or runs[0].deleted:  # copies of a workspace can each have a trial of this number
            return
        with self._at_best_effort(record_id):
            self.client.set_tag(runs[0].run_id, OWNER_TAG, owner)
            self.client.update_run(runs[0].run_id, "RUNNING")
            self.sent.add(runs[0]._replace(status="RUNNING"))

    def was_killed(self, record_id: str) -> bool:
        """Whether MLflow shows this record as KILLED."""
        return any(run.status == "KILLED" for run in self.sent.of(record_id))

    def end_runs_of(self, owner: str) -> None:
        """Show as KILLED whatever this command left RUNNING."""
        pages = self._pages({JOURNAL_TAG: self.journal_id, OWNER_TAG: owner})
        running = [run for page in pages for run in page if run.status == "RUNNING" and not run.deleted]
        for run in running:
            with self._at_best_effort(run.record_id):
                self._kill(run)
        if owner == self.owner:
            self.owner = None

    def experiments(self, most: int) -> dict[str, str]:
        """Return the ids of the newest experiments, by name."""
        newest = self.client.search_experiments(max_results=most)
        return {experiment.name: experiment.experiment_id for experiment in newest}

    def close(self) -> None:
        """Release the index of runs and the connections to the database."""
        self._unread_pages = iter([])
        self.sent.close()
        database.disconnect()

    def _pages(self, tags: dict[str, str]) -> Iterator[list[SentRun]]:
        if self.engine:
            return pages_in_database(self.engine, tags)
        return pages_on_server(self.client, tags)

    def _look_again(self, entry: Entry) -> None:
        # A group's id may hold quotes, which MLflow's filters cannot express.
        narrowing = {_KIND_TAG: entry.kind} if entry.heading.is_group else {ID_TAG: entry.heading.id}
        self._read_again(entry.heading.id, narrowing)

    def _read_again(self, record_id: str, narrowing: dict[str, str]) -> None:
        self._experiment_id = None
        self.sent.forget(record_id)
        for page in self._pages({JOURNAL_TAG: self.journal_id} | narrowing):
            self.sent.add(*page)

    @contextmanager
    def _at_best_effort(self, record_id: str) -> Iterator[None]:
        """Pass over a fault with one run, such as that the user has deleted it. Its record makes up for that."""
        try:
            yield
        except Exception as error:
            raise_if_denied(error, self.experiment_name)
            narrowing = {ID_TAG: record_id} if record_id.isalnum() else {}
            self._read_again(record_id, narrowing)  # fails too if MLflow is down
            if not isinstance(record_error(error), RecordFailedError):
                raise

    def _live_run(self, entry: Entry, owner: str) -> SentRun | None:
        """Find or create the run of this try. There is none if a copy of the workspace has sent its result."""
        heading = entry.heading
        runs = self.sent.of(heading.id)
        for sent in runs:
            if sent.stamp == heading.live_stamp:
                return sent
        if any(sent.status == "FINISHED" for sent in runs):
            return None
        self._delete_earlier_tries(heading.id)
        _, sent = self._create(entry, {STAMP_TAG: heading.live_stamp, OWNER_TAG: owner})
        self.sent.add(sent)
        return sent

    def _kill(self, sent: SentRun) -> None:
        self.client.set_terminated(sent.run_id, "KILLED")
        self.sent.add(sent._replace(status="KILLED"))

    def _send(self, entry: Entry) -> None:
        if entry.heading.is_group:
            self._send_group(entry)
        else:
            self._send_run(entry)

    def _send_group(self, entry: Entry) -> None:
        """A group is written many times, and keeps one run that shows its latest record."""
        for sent in self.sent.of(entry.heading.id):
            run = self.client.get_run(sent.run_id)
            if _contradict(entry.params, run.data.params):
                continue  # a copy of the workspace went on to another trial of this number
            if run.info.lifecycle_stage == "active" and not _is_later(sent, entry.heading):
                self._fill(run.info, entry, sent)
            return
        self._send_anew(entry)

    def _send_run(self, entry: Entry) -> None:
        for sent in self.sent.of(entry.heading.id):
            if not sent.deleted and self._is_run_of(sent, entry.heading):
                run = self.client.get_run(sent.run_id)
                self._fill(run.info, self._still_missing(entry, run), sent)
                return
        self._delete_earlier_tries(entry.heading.id)
        self._send_anew(entry)

    def _is_run_of(self, sent: SentRun, heading: Heading) -> bool:
        """Whether a run is this record's: half sent, or shown while it went on. A crashed worker tells no start."""
        if sent.stamp in (heading.stamp, heading.live_stamp):
            return True
        return heading.failed and sent.status == "RUNNING" and sent.run_id in self._shown

    def _still_missing(self, entry: Entry, run: Run) -> Entry:
        """The entry without the params and points that its run has already.

        MLflow's table shows the value at a metric's last step. So a figure goes after any curve that took its name.
        """
        params = {key: value for key, value in entry.params.items() if key not in run.data.params}
        curves = dict(entry.curves)
        metrics = dict(entry.metrics)
        for key, shown in run.data.metrics.items():
            if key in curves:
                curves[key] = new_points(curves[key], self._history(run, key))
            elif key in metrics:
                value = metrics.pop(key)
                if value != shown:
                    curves[key] = {max(self._history(run, key)) + 1: value}
        return replace(entry, params=params, curves=curves, metrics=metrics)

    def _history(self, run: Run, key: str) -> dict[int, float]:
        return {point.step: point.value for point in self.client.get_metric_history(run.info.run_id, key)}

    def _delete_earlier_tries(self, record_id: str) -> None:
        """Tries that failed, were killed or never arrived whole give way to a new one."""
        for sent in self.sent.of(record_id):
            if sent.deleted or sent.status == "FINISHED":
                continue
            if sent.status == "RUNNING" and sent.stamp.endswith(LIVE):
                if sent.run_id not in self._shown:  # a copy of the workspace is at work on it
                    continue
                self._kill(sent)
            self.client.delete_run(sent.run_id)
            self.sent.add(sent._replace(lifecycle_stage="deleted"))

    def _send_anew(self, entry: Entry) -> None:
        run, sent = self._create(entry, {STAMP_TAG: entry.heading.stamp})
        self._fill(run, entry, sent)

    def _create(self, entry: Entry, own_tags: dict[str, str]) -> tuple[RunInfo, SentRun]:
        heading = entry.heading
        experiment_id = self._experiment()
        tags = {
            _KIND_TAG: entry.kind,
            "metaheur.format": str(FORMAT),
            JOURNAL_TAG: self.journal_id,
            ID_TAG: heading.id,
            **own_tags,
        }
        parents = self.sent.of(entry.parent) if entry.parent else []
        parents = [parent for parent in parents if parent.experiment_id == experiment_id]
        if parents:
            tags["mlflow.parentRunId"] = parents[0].run_id

        run = self.client.create_run(experiment_id, milliseconds(entry.started), tags, entry.name).info
        return run, SentRun(run.run_id, heading.id, tags[STAMP_TAG], experiment_id, "RUNNING", "active")

    def _fill(self, run: RunInfo, entry: Entry, sent: SentRun) -> None:
        """The status and the stamp come last, since they say that all has arrived."""
        time = milliseconds(entry.heading.written)
        metrics = [Metric(key, value, time, 0) for key, value in entry.metrics.items()]
        metrics += as_metrics(entry.curves, entry.heading)
        self.client.log_batch(run.run_id, metrics, as_params(entry.params), as_tags(entry.tags))

        if self.engine and artifacts.is_private(run.artifact_uri):
            artifacts.keep_in_workspace(self.engine, self.workspace, run, entry)
        else:
            artifacts.upload(self.client, run, entry)

        self.client.set_terminated(run.run_id, entry.status, time)
        if sent.stamp != entry.heading.stamp:
            self.client.set_tag(run.run_id, STAMP_TAG, entry.heading.stamp)
        self.sent.add(sent._replace(stamp=entry.heading.stamp, status=entry.status))

    def _experiment(self) -> str:
        """It is looked for only when a run needs it, so that no empty one appears beside a renamed or deleted one."""
        if self._experiment_id is None:
            self._experiment_id = self._experiment_of_earlier_runs() or self._experiment_by_name()
        return self._experiment_id

    def _experiment_of_earlier_runs(self) -> str | None:
        if location.chosen_experiment():
            return None
        for experiment_id in self.sent.experiments():
            found = self.client.get_experiment(experiment_id)
            if found.lifecycle_stage == "active":
                self.experiment_name = found.name
                return experiment_id
        return None

    def _experiment_by_name(self) -> str:
        """A deleted experiment keeps its name and refuses runs, so a numbered one follows it."""
        name = self.experiment_name
        number = 1
        found = self.client.get_experiment_by_name(name)
        while found and found.lifecycle_stage != "active":
            number += 1
            name = f"{self.experiment_name} ({number})"
            found = self.client.get_experiment_by_name(name)
        if found:
            return str(found.experiment_id)
        # If another command creates it first, this fails and `send` tries again.
        tags = {"mlflow.experimentKind": "custom_model_development"}  # and not one of traces
        return str(self.client.create_experiment(name, location.artifact_root(self.workspace), tags))


def _contradict(params: dict[str, str], others: dict[str, str]) -> bool:
    shared_keys = params.keys() & others.keys()
    return any(params[key] != others[key] for key in shared_keys)


def _outdoes_failure(run: SentRun, failure: Heading) -> bool:
    return run.status == "FINISHED" or (run.status == "FAILED" and _is_later(run, failure))


def _is_later(run: SentRun, heading: Heading) -> bool:
    with suppress(ValueError):  # anyone can edit a tag
        return float(run.stamp) > heading.written
    return False
