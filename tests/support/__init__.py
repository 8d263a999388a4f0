"""Helpers for the tests."""

import json
import sys
from pathlib import Path

import pytest
import yaml
from typer.testing import CliRunner

import metaheur
from metaheur.cli.app import app
from metaheur.config.job import Instance
from metaheur.config.single_run import single_job

ROOT = Path(__file__).parents[2]
PLANTS = ROOT / "experiments" / "plants"
GEARBOX = PLANTS / "gearbox.yaml"
SHARED = ROOT.parent / "shared"
COMMAND = [sys.executable, "-m", "metaheur"]

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public instances in ../shared are not here")


def cli(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


def solve(*arguments, **options):
    return metaheur.solve(*arguments, track=False, **options)


def begin(instance, problem=None, algorithm="default", overrides=None, seed=1):
    """The pipeline and the run of a search that has not started."""
    return single_job(Instance.of(instance), problem, algorithm, overrides or {}, seed).begin()


def write(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    if not isinstance(content, str | bytes):
        content = json.dumps(content) if path.suffix == ".json" else yaml.safe_dump(content, sort_keys=False)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def untimed(result):
    return {key: value for key, value in result.to_dict().items() if key != "seconds"}


def mlflow_client(place):
    from mlflow import MlflowClient

    return MlflowClient(place if isinstance(place, str) else f"sqlite:///{Path(place).resolve()}/mlflow.db")


def tracked(place, kind="run"):
    client = mlflow_client(place)
    experiments = [experiment.experiment_id for experiment in client.search_experiments()]
    return client.search_runs(experiments, f"tags.`metaheur.kind` = '{kind}'" if kind else "")


def artifact(run, name):
    return Path(run.info.artifact_uri.removeprefix("file://")) / name
