import json
from itertools import pairwise
from pathlib import Path

import openpyxl
import pytest
import yaml

import metaheur
from metaheur import InputError, csv_text
from metaheur_tagv.problem import TandemLoops
from support import cli, solve

NAMES = ["point", "objective", "=Saw", "machine", "loop", "Säge"]
PLANT = {
    "machines": NAMES,
    "flows": [{"from": first, "to": second, "flow": 2**step} for step, (first, second) in enumerate(pairwise(NAMES))],
}
HALVES = [NAMES[:3], NAMES[3:]]  # cuts the flow of 4
PAIRS = [NAMES[:2], NAMES[2:4], NAMES[4:]]  # cuts the flows of 2 and 8
HEADER = ["point", "inter_loop_flow", "heaviest_loop_flow", "objective", *NAMES]
FRONT = [HEADER, [2, 10, 16, 26.5, 1, 1, 2, 2, 3, 3], [1, 4, 24, 28.5, 1, 1, 1, 2, 2, 2]]


def written(name, text):
    Path(name).write_text(text, "utf-8")
    return name


def score(layout, plant=PLANT, **settings):
    return metaheur.score(plant, layout, {"name": "tagv", **settings}, track=False)


def test_the_number_of_loops_comes_from_every_form_of_layout():
    table = [("machine", "loop"), *zip(NAMES, "AABBCC", strict=True)]
    layouts = [
        written("layout.csv", csv_text(table)),
        written("solution.json", json.dumps({"solution": {"loops": PAIRS}})),
        score({"loops": PAIRS}),
        PAIRS,
        [0, 0, 1, 1, 2, 2],
    ]
    for layout in layouts:
        assert score(layout).metrics["inter_loop_flow"] == 10
        assert len(solve(PLANT, "tagv", "random-search", start=layout, iterations=1).solution["loops"]) == 3
    with pytest.raises(InputError, match="number of loops is missing"):
        score([1, 1, 2, 2, 3, 3])
    with pytest.raises(InputError, match=r"other\.json: a layout needs 'loops'"):
        score(written("other.json", "{}"))


def test_only_scoring_overrides_the_plant_and_nothing_overrides_the_user():
    plant = PLANT | {"loops": 2}
    assert score(PAIRS, plant).solution["loops"] == PAIRS
    with pytest.raises(InputError, match="has 3 loops, not 2"):
        score({"loops": PAIRS}, loops=2)
    with pytest.raises(InputError, match="has 3 loops, not 2"):
        solve(plant, "tagv", start={"loops": PAIRS})


def test_a_subclass_still_reads_its_own_format():
    class OwnFormat(TandemLoops):
        def read_solution(self, file):
            return self.parse({"loops": [line.split() for line in file.text().splitlines()]})

    layout = written("own.txt", "\n".join(map(" ".join, HALVES)))
    assert metaheur.score(PLANT | {"loops": 2}, layout, OwnFormat, track=False).solution["loops"] == HALVES


def test_the_stored_config_holds_the_number_and_repeats_the_run(monkeypatch):
    monkeypatch.setattr("metaheur.execution.in_process.deliver", lambda *_, **__: True)
    monkeypatch.setattr("metaheur_tagv.problem.TandemLoops.draw", lambda *_: None)
    plant = written("plant.json", json.dumps(PLANT))
    result = metaheur.score(plant, written("trade-off.csv", csv_text(FRONT)), overrides={"problem.point": 2})
    config = result.folder / "config.yaml"
    assert yaml.safe_load(config.read_text("utf-8"))["problem"]["loops"] == 3
    assert solve(plant, None, config).solution == result.solution == {"loops": PAIRS}


def test_a_point_is_found_by_its_number_however_the_table_was_saved():
    text = csv_text(FRONT, for_excel=True)
    book = openpyxl.Workbook()
    for row in FRONT:
        book.active.append(["'=Saw" if cell == "=Saw" else cell for cell in row])
    book.save("front.xlsx")
    german = written("german.csv", text.replace(",", ";").replace(".", ","))
    for file in (written("front.csv", text), german, "front.xlsx"):
        assert score(file, point=1).solution["loops"] == HALVES
        assert score(file, point=2).solution["loops"] == PAIRS


def test_the_command_scores_a_single_row_as_it_is():
    plant = written("plant.json", json.dumps(PLANT))
    outcome = cli("score", plant, written("row.csv", csv_text(FRONT[:2])), "--no-track", "--json")
    assert json.loads(outcome.stdout)["metrics"]["inter_loop_flow"] == 10


@pytest.mark.parametrize(
    ("rows", "point", "message"),
    [
        (FRONT, None, "holds 2 layouts. Choose one with --set problem.point=N, where N is from 1 to 2"),
        (FRONT[:2], 1, "has no point 1. Use --set problem.point=N, where N is 2"),
        ([*FRONT, FRONT[1]], 2, "line 4: the point 2 is listed twice"),
        ([HEADER], None, "has no layout under its header"),
        ([HEADER, FRONT[1][:-1]], None, "line 2, column 10: a number is missing"),
        ([HEADER, [*FRONT[1], 1]], None, "line 1, column 11: a machine's name is missing"),
        ([HEADER, [*FRONT[1][:-1], 0]], None, "column 10: a loop should be a whole number from 1, not 0"),
        ([("machine", "loop"), ("point", 1)], 1, "has no points"),
    ],
)
def test_a_doubtful_choice_is_refused(rows, point, message):
    with pytest.raises(InputError, match=message):
        score(written("front.csv", csv_text(rows)), point=point)
