"""Finds the runs that MLflow has of a journal: by their tags, in any experiment, deleted or not.

MLflow alone is asked, so the answer also holds for a store that was replaced and for a copy of the workspace.
"""

import sqlite3
from collections.abc import Iterator
from typing import Any, NamedTuple

import sqlalchemy
from mlflow import MlflowClient
from mlflow.entities import ViewType
from mlflow.store.tracking.dbmodels.models import SqlRun, SqlTag
from sqlalchemy.orm import aliased

JOURNAL_TAG = "metaheur.journal"
ID_TAG = "metaheur.id"
STAMP_TAG = "metaheur.stamp"
OWNER_TAG = "metaheur.owner"

_RUNS_A_PAGE = 500
_EXPERIMENTS_A_PAGE = 100


class SentRun(NamedTuple):
    """An MLflow run that shows one record of a journal."""

    run_id: str
    record_id: str
    stamp: str
    """When the record that it shows was written."""
    experiment_id: str
    status: str
    """RUNNING until the whole record has arrived, or KILLED if its command ended without one."""
    lifecycle_stage: str

    @property
    def deleted(self) -> bool:
        return self.lifecycle_stage != "active"


class SentRuns:
    """An index of runs by record. It spills to a temporary file, so that a million runs take little memory."""

    def __init__(self) -> None:
        self._index = sqlite3.connect("")
        self._index.execute(f"CREATE TABLE runs ({', '.join(SentRun._fields)}, PRIMARY KEY (record_id, run_id))")

    def add(self, *runs: SentRun) -> None:
        """Add runs, or replace what is known of them."""
        self._index.executemany("REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?)", runs)

    def forget(self, record_id: str) -> None:
        """Drop the runs of a record."""
        self._index.execute("DELETE FROM runs WHERE record_id = ?", [record_id])

    def of(self, record_id: str) -> list[SentRun]:
        """Return the runs of a record: the active ones first, and the latest of them first."""
        query = "SELECT * FROM runs WHERE record_id = ? ORDER BY lifecycle_stage, stamp DESC"
        return [SentRun(*row) for row in self._index.execute(query, [record_id])]

    def experiments(self) -> list[str]:
        """Return the ids of the experiments that hold the runs, the one with the latest run first."""
        query = "SELECT experiment_id FROM runs GROUP BY experiment_id ORDER BY max(stamp) DESC"
        return [experiment_id for (experiment_id,) in self._index.execute(query)]

    def close(self) -> None:
        self._index.close()


def pages_in_database(engine: sqlalchemy.Engine, tags: dict[str, str]) -> Iterator[list[SentRun]]:
    """Yield the runs that have these tags, a page at a time, in one pass over the database's tables.

    MLflow's search would sort all runs anew for each page, and load all their params.
    """
    id_tag = aliased(SqlTag)
    stamp_tag = aliased(SqlTag)
    query = (
        sqlalchemy.select(
            SqlRun.run_uuid,
            id_tag.value,
            stamp_tag.value,
            sqlalchemy.cast(SqlRun.experiment_id, sqlalchemy.String(32)),
            SqlRun.status,
            SqlRun.lifecycle_stage,
        )
        .join(id_tag, (id_tag.run_uuid == SqlRun.run_uuid) & (id_tag.key == ID_TAG))
        .join(stamp_tag, (stamp_tag.run_uuid == SqlRun.run_uuid) & (stamp_tag.key == STAMP_TAG))
    )
    for key, value in tags.items():
        tagged = sqlalchemy.select(SqlTag.run_uuid).where(SqlTag.key == key, SqlTag.value == value)
        query = query.where(SqlRun.run_uuid.in_(tagged))
    with engine.connect() as connection:
        found = connection.execution_options(yield_per=_RUNS_A_PAGE).execute(query)
        for rows in found.partitions():
            yield [SentRun(*row) for row in rows]


def pages_on_server(client: MlflowClient, tags: dict[str, str]) -> Iterator[list[SentRun]]:
    """Yield the runs that have these tags, a page at a time, from all experiments of a server."""
    tagged = " and ".join(f"tags.`{key}` = '{value}'" for key, value in tags.items())
    token = None
    while True:
        experiments = client.search_experiments(
            ViewType.ALL, _EXPERIMENTS_A_PAGE, order_by=["creation_time ASC"], page_token=token
        )
        experiment_ids = [experiment.experiment_id for experiment in experiments]
        if experiment_ids:
            yield from _pages_in(client, experiment_ids, tagged)
        token = experiments.token
        if not token:
            return


def _pages_in(client: MlflowClient, experiment_ids: list[str], tagged: str) -> Iterator[list[SentRun]]:
    """Each page starts at the time where the last ended. A token would have the server count from the first run."""
    since = 0
    token = None
    while True:
        wanted = f"{tagged} and attributes.start_time >= {since}"
        page = client.search_runs(
            experiment_ids, wanted, ViewType.ALL, _RUNS_A_PAGE, ["attributes.start_time ASC"], token
        )
        yield [_sent_run(run) for run in page if ID_TAG in run.data.tags and STAMP_TAG in run.data.tags]
        if not page.token:
            return
        if page and page[-1].info.start_time > since:
            since = page[-1].info.start_time
            token = None
        else:  # a whole page of runs started in one millisecond
            token = page.token


def _sent_run(run: Any) -> SentRun:
    tags = run.data.tags
    info = run.info
    return SentRun(info.run_id, tags[ID_TAG], tags[STAMP_TAG], info.experiment_id, info.status, info.lifecycle_stage)
