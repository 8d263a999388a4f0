from itertools import product

import numpy as np
import pytest

from support import SHARED, begin, cli, needs_shared, solve, write

VISITS = [[1, 0, 1, 0], [0, 1, 0, 0], [1, 0, 0, 0]]


def efficacy(visits, machines, parts):
    inside = np.equal.outer(machines, parts)
    return (visits & inside).sum() / (visits | inside).sum()


@pytest.mark.parametrize("seed", range(5))
def test_the_enumerated_optimum_over_any_number_of_complete_cells(seed):
    visits = np.random.default_rng(seed).random((4, 5)) < 0.35
    machines = [labels for labels in product(range(4), repeat=4) if list(dict.fromkeys(labels)) == sorted(set(labels))]
    best = max(efficacy(visits, m, p) for m in machines for p in product(set(m), repeat=5) if set(p) == set(m))
    result = solve(visits, "cells", iterations=60)
    assert result.objective == pytest.approx(best)
    assert result.maximize is True
    assert all(cell["machines"] and cell["parts"] for cell in result.solution["cells"])


def test_the_repair_completes_every_cell():
    pipeline, run = begin(np.random.default_rng(1).random((6, 9)) < 0.3, "cells")
    solutions = np.vstack([run.rng.integers(6, size=(200, 15)), [0] * 6 + [1] * 9]).astype(np.int32)
    assert run.problem.score(solutions)[1].any()
    assert not run.problem.score(pipeline.repair.repair(solutions, run))[1].any()


@pytest.mark.parametrize(
    "text",
    [
        "# a comment\n\n3 4\n1 1 3\n3 1\n2 2",
        "A title\n3,4\n1,1,3\n2,2,\n3,1,\n",
        "3 4\n1 0 1 0\n0 1 0 0\n1 0 0 0\n",
        "1 0 1 0\n0 1 0 0\n1 0 0 0\n",
        "1,0,1,0\n0,1,0,0\n1,0,0,0\n",
        "Our shop\n;A;B;C;D\nSaw;x;;x;\nLathe;;X;;\nMill;x;-;;\n",
        ",1,2,3,4\n1,1,0,1,0\n2,0,1,0,0\n3,1,0,0,0\n",
        "P1,P2,P3,P4\n1,0,1,0\n0,1,0,0\n1,0,0,0\n",
        "A,B,C,D,Machine,Note,Total\n1.0,0,1,0,Saw,old,2\n0,1,0,0,Lathe,new,1\n1,0,0,0,Mill,,1\n",
        "Part,M1,M2,M3\nA,1,0,1\nB,0,1,0\nC,1,0,0\nD,0,0,0\n",
    ],
)
def test_lists_and_tables_give_the_same_matrix(text):
    assert begin(write("shop.txt", text))[1].problem.matrix.visits.tolist() == VISITS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2 3\n1 1\n2 4\n", "line 3: there is no part 4"),
        ("3 3\n1 1\n2 2\n", "announces 3 machines, but has 2"),
        ("2 3\n1 1\n1 2\n", "line 3: machine 1 is listed twice"),
        ("1,0,1\n0,2,0\n", "line 2, column 2: '2' is neither 0 nor 1"),
        ("1,0,2\n0,1,0\n1,0,0\n", "line 1, column 3: '2' is neither 0 nor 1"),
    ],
)
def test_a_damaged_file_is_refused(text, cause):
    outcome = cli("solve", write("shop.txt", text), "--no-track")
    assert outcome.exit_code == 2
    assert cause in outcome.stderr


@needs_shared
@pytest.mark.parametrize(("name", "optimum"), [("a01", 0.8235), ("a12", 0.7206), ("a14", 0.5326)])
def test_published_optima(name, optimum):
    assert round(solve(SHARED / f"data/cells/{name}.txt", iterations=300).objective, 4) == optimum
