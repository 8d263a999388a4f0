"""MLflow's own server, as `metaheur ui` starts it. Only its first page differs: it opens on the table of runs.

MLflow takes the kind of page and a table's columns from the browser's storage alone, and no tag or setting of the
server changes that. So the page gets a script that fills in those choices, where the user has made none.
"""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import flask
from mlflow import MlflowClient
from mlflow.exceptions import MlflowException
from mlflow.server import app as flask_app

_MOST_EXPERIMENTS = 200
_ONLY_RUNS = "tags.`metaheur.kind` = 'run'"
_NEWEST_FIRST = "attributes.`created`"
"""Another name for `start_time`. Sorted by that name, MLflow would fold the runs under their parents."""
_COLUMNS = ["metrics.`objective`", "metrics.`best_objective`", "metrics.`feasible`", "metrics.`evaluations`"]
_COLUMNS += ["metrics.`seconds`", "params.`algorithm`", "params.`instance`", "params.`seed`"]
_SCRIPT = Path(__file__).with_name("ui_landing.js")


def create_app() -> Any:
    """The entry point `metaheur` of the group `mlflow.app`."""
    from mlflow.server.fastapi_app import app

    flask_app.before_request(_first_page)
    return app


def _first_page() -> flask.Response | None:
    """Returning None leaves a request to MLflow."""
    index = Path(flask_app.static_folder or "") / "index.html"
    if flask.request.path != "/" or not index.exists():
        return None
    experiments = []
    with suppress(MlflowException):  # MLflow's own pages say what is wrong with the database
        experiments = _experiments_with_runs(MlflowClient(os.environ["MLFLOW_BACKEND_STORE_URI"]))

    view = {"searchFilter": _ONLY_RUNS, "orderByKey": _NEWEST_FIRST, "orderByAsc": False, "selectedColumns": _COLUMNS}
    choices = {"experiments": experiments, "view": view}
    script = f"<script>{{const choices = {json.dumps(choices)};\n{_SCRIPT.read_text()}}}</script>"
    page = index.read_text().replace("<head>", f"<head>{script}", 1)
    return flask.Response(page, headers={"Cache-Control": "no-store"})


def _experiments_with_runs(client: MlflowClient) -> list[str]:
    """The ids of the experiments that hold runs of ours, the one with the latest run first."""
    latest_start = {}
    for experiment in client.search_experiments(max_results=_MOST_EXPERIMENTS):
        for run in client.search_runs([experiment.experiment_id], _ONLY_RUNS, max_results=1):
            latest_start[experiment.experiment_id] = run.info.start_time or 0
    return sorted(latest_start, key=latest_start.__getitem__, reverse=True)
