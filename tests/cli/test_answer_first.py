"""`solve` prints its answer before it draws and tracks, and what happens after that loses nothing."""

import io
import json
import os
import sys

import pytest

from metaheur.cli import solving
from metaheur.storage.solve_folder import SolveFolder
from support import cli, tracked, write

ARGUMENTS = ["--problem", "permutation", "--set", "problem.items=4", "--algorithm", "random-search", "--iterations", 1]


@pytest.fixture
def cost():
    return write("cost.py", "def cost(order):\n    return order.sum()\n")


class Pipe(io.StringIO):
    """Standard output, whose reader sees only what was flushed."""

    read_so_far = ""

    def flush(self):
        self.read_so_far = self.getvalue()


def call_solve(cost, **options):
    with pytest.raises(SystemExit) as caught:
        solving.solve(cost, "permutation", "random-search", ["problem.items=4"], iterations=1, **options)
    return caught.value.code


def test_the_answer_is_out_and_journalled_before_the_files_and_ctrl_c_then_loses_nothing(cost, workspace, monkeypatch):
    pipe = Pipe()
    seen = []

    def interrupt(*_):
        (journal,) = workspace.glob("solve/*/journal.jsonl")
        seen.append((json.loads(pipe.read_so_far)["objective"], '"objective":6' in journal.read_text()))
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        patch.setattr(SolveFolder, "files_of", interrupt)
        patch.setattr("metaheur.execution.in_process.deliver", interrupt)
        assert call_solve(cost, as_json=True) == 130
    assert seen == [(6, True)] * 2
    assert pipe.getvalue().count("\n") == 1

    assert cli("solve", cost, *ARGUMENTS).exit_code == 0
    assert [run.data.metrics["objective"] for run in tracked(workspace)] == [6, 6]


def test_a_closed_pipe_loses_nothing(cost, workspace, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as closed_pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", closed_pipe)
        solving.solve(cost, "permutation", "random-search", ["problem.items=4"], iterations=1)
    assert [run.info.status for run in tracked(workspace)] == ["FINISHED"]
    assert len(list(workspace.glob("solve/*/solution.json"))) == 1
