"""Makes MLflow's database ready for use: creates it, migrates it, and follows a workspace that has moved."""

import logging
import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from weakref import WeakSet

import mlflow.db
import sqlalchemy
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from filelock import FileLock
from mlflow.store import db_migrations
from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

from metaheur.tracking.errors import StoreRefusedError, summary_of
from metaheur.tracking.location import ARTIFACTS, DATABASE, sqlite_uri

_LOCK_SECONDS = 60

log = logging.getLogger("metaheur")

_engines: WeakSet[sqlalchemy.Engine] = WeakSet()


@sqlalchemy.event.listens_for(sqlalchemy.Engine, "engine_connect")
def _remember_engine(connection: sqlalchemy.Connection) -> None:
    _engines.add(connection.engine)


def disconnect() -> None:
    """Close all connections. MLflow keeps them for ever, and they would go on using a file that was replaced."""
    for engine in list(_engines):
        engine.dispose()


def prepare(uri: str, workspace: Path) -> None:
    """Create the database if need be, and bring the workspace's own up to date.

    This must come before MLflow opens the database, as MLflow migrates some old ones in place without asking.
    """
    own = workspace.resolve() / DATABASE
    file = _sqlite_file(uri)
    with FileLock(workspace / f"{DATABASE}.lock"):
        if uri == sqlite_uri(own) or (file and file.resolve() == own.resolve()):
            _prepare_own(own)
            return
        if file:
            file.parent.mkdir(parents=True, exist_ok=True)
        _prepare_shared(uri, workspace)


def _sqlite_file(uri: str) -> Path | None:
    url = sqlalchemy.make_url(uri)
    if url.get_backend_name() == "sqlite" and url.database:
        return Path(url.database)
    return None


def _prepare_own(database: Path) -> None:
    if not database.exists() or not database.stat().st_size:
        with _draft_of(database) as draft:
            _create_tables(sqlite_uri(draft), database.parent)
    elif _is_outdated(_revision(sqlite_uri(database))):
        _upgrade(database)
    _follow_move(database)


def _prepare_shared(uri: str, workspace: Path) -> None:
    revision = _revision(uri)
    if revision is None:
        _create_tables(uri, workspace)
    elif _is_outdated(revision):
        raise StoreRefusedError(
            "an older MLflow wrote this database, and others may still use it. "
            "Back it up and migrate it with `mlflow db upgrade`"
        )


def _create_tables(uri: str, workspace: Path) -> None:
    SqlAlchemyStore(uri, (workspace.resolve() / ARTIFACTS).as_uri())


def _revision(uri: str) -> str | None:
    with sqlalchemy.create_engine(uri, poolclass=sqlalchemy.NullPool).connect() as connection:
        return MigrationContext.configure(connection).get_current_revision()


@cache
def _known_revisions() -> list[str]:
    """The schemas that the installed MLflow knows, newest first."""
    scripts = ScriptDirectory(db_migrations.__path__[0])
    return [script.revision for script in scripts.walk_revisions()]


def _is_outdated(revision: str | None) -> bool:
    if revision is not None and revision not in _known_revisions():
        raise StoreRefusedError("a newer MLflow wrote this database. Upgrade MLflow")
    newest = _known_revisions()[0]
    return revision != newest


@contextmanager
def _draft_of(database: Path) -> Iterator[Path]:
    """Yield a temporary path, whose file then replaces the database: one that is half made would be unusable."""
    for leftover in database.parent.glob(".mlflow-*"):
        leftover.unlink()
    draft = database.with_name(f".mlflow-{os.urandom(4).hex()}.db")
    try:
        yield draft
        disconnect()
        draft.replace(database)
    finally:
        draft.unlink(missing_ok=True)


def _upgrade(database: Path) -> None:
    with closing(sqlite3.connect(database, timeout=_LOCK_SECONDS)) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")  # so that the one file holds everything
    with _draft_of(database) as draft:
        shutil.copy(database, draft)
        try:
            mlflow.db.commands.main(["upgrade", sqlite_uri(draft)], standalone_mode=False)
        except Exception as error:
            raise StoreRefusedError(
                f"the database cannot be migrated, and is left as it was ({summary_of(error)}). Move it away"
            ) from None
        backup = _unused_backup(database)
        backup_draft = draft.with_suffix(".old")
        shutil.copy2(database, backup_draft)
        backup_draft.replace(backup)
    log.warning("Migrated %s to this MLflow. The old one is kept as %s.", database, backup)


def _unused_backup(database: Path) -> Path:
    backup = database.with_name(f"{DATABASE}.before-upgrade")
    number = 1
    while backup.exists():
        number += 1
        backup = database.with_name(f"{DATABASE}.before-upgrade.{number}")
    return backup


def _follow_move(database: Path) -> None:
    """MLflow stores absolute paths to artifacts, and has no call to change them when the workspace moves."""
    here = (database.parent.resolve() / ARTIFACTS).as_uri()
    with closing(sqlite3.connect(database, timeout=_LOCK_SECONDS)) as connection, connection:
        row = connection.execute("SELECT artifact_location FROM experiments WHERE experiment_id = 0").fetchone()
        if not row:
            return
        (default_experiment_location,) = row
        before, _, _ = default_experiment_location.rpartition("/")
        if before != here and before.endswith(f"/{ARTIFACTS}"):
            for table, column in (("experiments", "artifact_location"), ("runs", "artifact_uri")):
                connection.execute(
                    f"UPDATE {table} SET {column} = :here || substr({column}, length(:before) + 1) "
                    f"WHERE substr({column}, 1, length(:before)) = :before",
                    {"here": here, "before": before},
                )
