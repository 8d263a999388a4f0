import traceback

import pytest

import metaheur
from metaheur.storage.journal import Journal
from support import solve, untimed
from support.problems import displacement

PROBLEM = {"name": "permutation", "items": 12}


@pytest.fixture
def no_mlflow(monkeypatch):
    monkeypatch.setattr("metaheur.execution.in_process.deliver", lambda *_: None)


@pytest.mark.parametrize("algorithm", ["random-search", "mmas"])
def test_a_watched_run_gives_the_same_result(algorithm):
    seen = []
    watched = solve(displacement, PROBLEM, algorithm, iterations=6, callback=lambda run: seen.append(run.iteration))
    assert seen == [1, 2, 3, 4, 5, 6]
    assert untimed(watched) == untimed(solve(displacement, PROBLEM, algorithm, iterations=6))


def test_a_callback_stops_the_run():
    def stop_at_three(run):
        if run.iteration == 3:
            run.stop("enough")

    result = solve(displacement, PROBLEM, "random-search", iterations=9, callback=stop_at_three)
    assert (result.iterations, result.stopped) == (3, "enough")


@pytest.mark.usefixtures("no_mlflow")
def test_an_error_in_a_callback_keeps_the_search_and_its_own_traceback():
    def faulty(run):
        return 1 / (run.iteration - 3)

    with pytest.raises(ZeroDivisionError, match="callback failed in iteration 3") as caught:
        metaheur.solve(displacement, PROBLEM, "random-search", iterations=9, callback=faulty)
    assert traceback.extract_tb(caught.tb)[-1].name == "faulty"

    result = caught.value.result
    assert result.solution == solve(displacement, PROBLEM, "random-search", iterations=3).solution
    journal = Journal(result.folder)
    assert journal.run(journal.ids()[-1])["result"]["stopped"] == "callback failed"
    assert "faulty" not in (result.folder / "config.yaml").read_text()


def test_a_callback_must_be_a_function():
    with pytest.raises(metaheur.InputError, match="callback: should be a function"):
        solve(displacement, PROBLEM, callback=[print])
