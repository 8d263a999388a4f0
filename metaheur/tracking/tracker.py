"""Copies a journal's records into MLflow. Sending a record again changes nothing, and the user's edits stand.

This runs in the client process.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import sqlalchemy
from mlflow.entities import Metric, Param, RunInfo, RunTag

from metaheur.storage.journal import FORMAT
from metaheur.tracking import artifacts, database, location
from metaheur.tracking.entry import Entry, Heading, acceptable
from metaheur.tracking.errors import raise_if_denied, record_error
from metaheur.tracking.sent_runs import (
    ID_TAG,
    JOURNAL_TAG,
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
        self._experiment_id = None
        self.sent.forget(entry.heading.id)
        # A group's id may hold quotes, which MLflow's filters cannot express.
        narrowing = {_KIND_TAG: entry.kind} if entry.heading.is_group else {ID_TAG: entry.heading.id}
        for page in self._pages({JOURNAL_TAG: self.journal_id} | narrowing):
            self.sent.add(*page)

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
        self._create(entry)

    def _send_run(self, entry: Entry) -> None:
        active = [sent for sent in self.sent.of(entry.heading.id) if not sent.deleted]
        for sent in active:
            if sent.stamp == entry.heading.stamp:
                self._fill(self.client.get_run(sent.run_id).info, entry, sent)
                return
        for sent in active:  # tries that failed, or that never arrived whole, give way to this one
            if sent.status in ("FAILED", "RUNNING"):
                self.client.delete_run(sent.run_id)
                self.sent.add(sent._replace(lifecycle_stage="deleted"))
        self._create(entry)

    def _create(self, entry: Entry) -> None:
        heading = entry.heading
        experiment_id = self._experiment()
        tags = {
            _KIND_TAG: entry.kind,
            "metaheur.format": str(FORMAT),
            JOURNAL_TAG: self.journal_id,
            ID_TAG: heading.id,
            STAMP_TAG: heading.stamp,
        }
        parents = self.sent.of(entry.parent) if entry.parent else []
        parents = [parent for parent in parents if parent.experiment_id == experiment_id]
        if parents:
            tags["mlflow.parentRunId"] = parents[0].run_id

        run = self.client.create_run(experiment_id, _milliseconds(entry.started), tags, entry.name).info
        sent = SentRun(run.run_id, heading.id, heading.stamp, experiment_id, "RUNNING", "active")
        self._fill(run, entry, sent)

    def _fill(self, run: RunInfo, entry: Entry, sent: SentRun) -> None:
        """The status and the stamp come last, since they say that all has arrived."""
        time = _milliseconds(entry.heading.written)
        metrics = [Metric(key, value, time, 0) for key, value in entry.metrics.items()]
        for key, curve in entry.curves.items():
            metrics += [Metric(key, value, time, step) for step, value in curve.items()]
        params = [Param(key, value) for key, value in entry.params.items()]
        tags = [RunTag(key, value) for key, value in entry.tags.items()]
        self.client.log_batch(run.run_id, metrics, params, tags)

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
        tags = {"mlflow.experimentKind": "custom_model_development"}  # opens on the table of runs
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


def _milliseconds(seconds: float) -> int:
    return int(seconds * 1000)
