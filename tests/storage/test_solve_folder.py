"""A finished search is never lost to an error in saving it."""

import json
import os
import resource
import signal

import pytest

import metaheur
from metaheur import Part, Problem
from metaheur.storage.journal import Journal
from support import cli, solve, write

COST = "def cost(order):\n    return 1 + order[0]\n"
PROBLEM = {"name": "permutation", "items": 4}
STOPS = """
from metaheur import Part
class Stops(Part):
    at: int = 0
    def build(self, run):
        if self.at == 2:
            raise {}
        return run.best.solutions
"""


class Faulty(Problem):
    def load(self, data):
        self.size = 3

    def cost(self, solution):
        return float(solution[0])

    def summary(self, solution):
        raise KeyError("no words")

    def draw(self, solution, figure):
        raise KeyError("no ink")

    def export(self, solution):
        raise KeyError("no format")


class Files(Part):
    def build(self, run):
        return run.best.solutions

    def finish(self, run):
        run.files |= {
            "journal.jsonl": "mine",
            "config.yaml": "mine",
            "raw.bin": b"\xff",
            "..": "up",
            "x" * 300: "long",
            "y" * 255: "fits",
            "number.txt": 7,
            "plot.unknown": lambda figure: figure.add_subplot(),
        }


def test_each_fault_in_saving_is_named_and_the_rest_is_kept(workspace, caplog):
    result = metaheur.solve([], Faulty, {"initializer": "random", "constructor": Files}, iterations=1)
    for cause in ("no words", "no ink", "no format", "not the name", "too long", "not 7", "'unknown' is not supported"):
        assert cause in caplog.text
    journal = Journal(result.folder)
    assert journal[journal.ids()[-1]]["result"]["objective"] == result.objective
    assert {"_journal.jsonl", "_config.yaml", "raw.bin", "y" * 255} <= set(os.listdir(result.folder))
    assert metaheur.dry_run(result.folder / "config.yaml")["runs"] == 1


def test_a_run_is_journalled_after_ctrl_c_during_its_picture(workspace):
    class Impatient(Faulty):
        def draw(self, solution, figure):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as interruption:
        metaheur.solve([], Impatient, "random-search", iterations=1)
    assert len(Journal(interruption.value.result.folder).ids()) == 2


@pytest.mark.parametrize("name", [os.fsdecode(b"caf\xe9.py"), "x" * 252 + ".py"], ids=["latin-1", "long"])
def test_an_odd_file_name_is_saved_and_runs_again(name, workspace):
    result = metaheur.solve(write(name, COST), PROBLEM, "random-search", iterations=1)
    assert json.loads((result.folder / "solution.json").read_text())["instance"] == result.instance
    assert metaheur.dry_run(result.folder / "config.yaml")["runs"] == 1


def test_the_result_is_returned_when_no_file_can_grow(workspace, caplog):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)

    class FillsDisk(Files):
        def finish(self, run):
            resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))

    algorithm = {"initializer": "random", "constructor": FillsDisk}
    try:
        result = metaheur.solve(write("cost.py", COST), PROBLEM, algorithm, iterations=1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert result.iterations == 1
    assert "File too large" in caplog.text


@pytest.mark.parametrize(("error", "values", "status"), [("OSError", [1, 3], 1), ("KeyboardInterrupt", [1, 2], 130)])
def test_a_sweep_prints_the_values_that_it_reached(error, values, status):
    write("cost.py", COST)
    write("stops.py", STOPS.format(error))
    write("a.yaml", {"problem": PROBLEM, "initializer": "random", "constructor": "stops.py:Stops"})
    options = ["--algorithm", "a.yaml", "--iterations", 1, "--no-track", "--json"]
    printed = cli("sweep", "cost.py", "constructor.at=1..3", *options)
    assert [row["constructor.at"] for row in json.loads(printed.stdout)] == values
    assert printed.exit_code == status


def test_a_report_that_cannot_be_written_leaves_the_results(no_figures, caplog):
    common = {"problem": PROBLEM, "instances": write("cost.py", COST), "budget": {"iterations": 1}}
    for name in ("e", "s"):
        write(f"runs/{name}/tables", "a file in the place of the folder")
    experiment = metaheur.run(common | {"name": "e", "algorithms": "random-search"}, workers=1, track=False)
    tuned = {"name": "s", "algorithm": "random-search", "space": {"constructor.count": [1, 2]}, "trials": 1}
    study = metaheur.tune(common | tuned, workers=1, track=False)
    assert caplog.text.count("The results are kept, but the report failed") == 2
    assert experiment.results_file.exists()
    assert (study.folder / "results.csv").exists()
    assert solve("cost.py", PROBLEM, study.best_file).iterations == 1
