import logging
import os
import shutil
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from metaheur.common.garbage import collect_garbage_seldom

collect_garbage_seldom()
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# A shell makes a background job ignore Ctrl-C, and the commands that the tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
os.environ |= {"MLFLOW_DISABLE_TELEMETRY": "true", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """Each test works in an empty folder, and a command run in this process leaves nothing behind."""
    monkeypatch.chdir(tmp_path)
    for name in ("METAHEUR_WORKSPACE", "METAHEUR_EXPERIMENT", "MLFLOW_TRACKING_URI", "MLFLOW_EXPERIMENT_NAME"):
        monkeypatch.delenv(name, raising=False)
    on_terminate = signal.getsignal(signal.SIGTERM)
    yield
    signal.signal(signal.SIGTERM, on_terminate)
    log = logging.getLogger("metaheur")
    log.handlers = []
    log.propagate = True
    log.setLevel(logging.NOTSET)


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    from metaheur.tracking.location import connect

    folder = tmp_path_factory.mktemp("empty")
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("MLFLOW_TRACKING_URI", raising=False)
        connect(folder)
    return folder / "mlflow.db"


@pytest.fixture
def workspace(tmp_path, empty_database):
    """./runs, with a real MLflow database. A copy is quicker than a new one."""
    (tmp_path / "runs").mkdir()
    shutil.copy(empty_database, tmp_path / "runs")
    return tmp_path / "runs"


@pytest.fixture
def stored(tmp_path, request):
    """./runs as a release left it: in format 1, or in the format that the test gives. The database is SQL text."""
    shutil.copytree(
        Path(__file__).parent / f"fixtures/format-{getattr(request, 'param', 1)}", tmp_path, dirs_exist_ok=True
    )
    runs = (tmp_path / "workspace").rename(tmp_path / "runs")
    with closing(sqlite3.connect(runs / "mlflow.db")) as database:
        database.execute("PRAGMA synchronous = OFF")
        database.executescript((runs / "mlflow.sql").read_text())
    return runs


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes longer than the runs of most tests."""
    for function in ("metaheur.analysis.report.svg_and_pdf", "metaheur.storage.reports.rendered"):
        monkeypatch.setattr(function, lambda *_: None)
