import json
import shutil
import subprocess

import pytest

import metaheur
from support import COMMAND, GEARBOX, artifact, mlflow_client, solve, tracked, untimed

EXPERIMENT = {
    "name": "it's a test",
    "instances": [str(GEARBOX)],
    "algorithms": {"ants": "mmas", "greedy": {"preset": "mmas", "constructor": {"beta": 5}}},
    "seeds": 2,
    "report": False,
    "budget": {"iterations": 5},
}


def test_a_solve_is_tracked_whole_and_its_config_repeats_it(workspace):
    overrides = {"constructor.beta": 2, "problem.tolerance": 0.3}
    result = metaheur.solve(GEARBOX, algorithm="paper-aco", overrides=overrides, iterations=40, seed=7)
    (run,) = tracked(workspace)
    assert run.info.status == "FINISHED"
    assert run.data.params.items() >= {"constructor.beta": "2.0", "update.rho": "0.5", "seed": "7"}.items()
    assert len(run.data.params["instance_hash"]) == 64
    assert run.data.tags["version.metaheur"] == metaheur.__version__
    assert run.data.metrics["objective"] == result.objective
    assert run.data.metrics["cp"] == result.metrics["cp"]
    curve = mlflow_client(workspace).get_metric_history(run.info.run_id, "best_objective")
    assert max(curve, key=lambda point: point.step).value == result.objective
    assert json.loads(artifact(run, "solution.json").read_text())["solution"] == result.solution

    assert untimed(solve(GEARBOX, algorithm=artifact(run, "config.yaml"))) == untimed(result) | {"algorithm": "config"}
    (repeated,) = (
        metaheur.run(artifact(run, "config.yaml"), overrides={"report": False}, track=False).table().itertuples()
    )
    assert repeated.solution == result.solution
    assert repeated.evaluations == result.evaluations
    assert repeated.seed == 7


def test_unbounded_metrics_are_null_in_json_and_left_out_of_mlflow(workspace):
    result = metaheur.solve([[1] * 4] * 4, {"name": "tagv", "loops": 2}, "paper-aco", iterations=2)
    assert result.metrics["cp"] is None
    assert "cp" not in tracked(workspace)[0].data.metrics


def test_runs_nest_under_their_experiment(workspace):
    metaheur.run(EXPERIMENT, workers=1)
    (parent,) = tracked(workspace, "experiment")
    assert [run.data.tags["mlflow.parentRunId"] for run in tracked(workspace)] == [parent.info.run_id] * 4
    assert artifact(parent, "results.csv").read_text().count("\n") == 5


@pytest.mark.slow
def test_running_again_doubles_nothing_with_a_quote_in_the_name(workspace):
    metaheur.run(EXPERIMENT, workers=1)
    metaheur.run(EXPERIMENT | {"seeds": 3}, workers=1)
    assert len(tracked(workspace)) == 6
    assert len(tracked(workspace, "experiment")) == 1


class Awkward(metaheur.Part):
    note: str = ""

    def initialize(self, run):
        run.metrics |= {"hits@[k=5] (%), a+b": 3, "../up": 1, "endless": float("inf")}
        return run.problem.random_solutions(1, run.rng)


def test_keys_and_values_that_mlflow_would_refuse_or_bend(workspace):
    metaheur.solve(GEARBOX, None, {"preset": "random-search", "initializer": Awkward(note="x" * 7000)}, iterations=0)
    (run,) = tracked(workspace)
    assert run.data.metrics["hits__k_5_ ____ a_b"] == 3
    assert "endless" not in run.data.metrics
    assert "x" * 7000 in artifact(run, "config.yaml").read_text()


def test_a_deleted_experiment_is_followed_by_a_numbered_one(workspace):
    client = mlflow_client(workspace)
    client.delete_experiment(client.create_experiment("solve"))
    metaheur.solve(GEARBOX, algorithm="paper-aco", iterations=1)
    assert client.get_experiment(tracked(workspace)[0].info.experiment_id).name == "solve (2)"


def test_artifacts_follow_a_moved_workspace(workspace, tmp_path):
    metaheur.solve(GEARBOX, algorithm="paper-aco", iterations=1)
    moved = shutil.move(workspace, tmp_path / "moved")
    metaheur.solve(GEARBOX, algorithm="paper-aco", iterations=2, workspace=moved)
    assert [artifact(run, "solution.json").exists() for run in tracked(moved)] == [True, True]
    assert not workspace.exists()


@pytest.mark.slow
def test_two_commands_can_create_the_database_at_once(tmp_path):
    (tmp_path / "runs").mkdir()
    (tmp_path / "runs/.mlflow-killed.db").write_text("what a kill during creation left")
    command = [*COMMAND, "solve", GEARBOX, "--iterations", "200", "--json"]
    processes = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(2)]
    assert [json.loads(process.communicate()[0])["feasible"] for process in processes] == [True, True]
    assert [run.info.status for run in tracked(tmp_path / "runs")] == ["FINISHED"] * 2
