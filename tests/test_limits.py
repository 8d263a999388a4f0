"""Input past a limit is refused at once, under a cap on memory and time."""

import json
import resource
import subprocess
import sys

import openpyxl
import pytest

import metaheur
from metaheur import InputError
from metaheur.common.secrets import redact
from support import GEARBOX, write

EXPERIMENT = {"instances": str(GEARBOX), "algorithms": ["mmas"]}
TRY_ALL = """
import json, sys
from typer.testing import CliRunner
from metaheur.cli.app import app
outcomes = (CliRunner().invoke(app, [*line.split(), "--no-track"]) for line in sys.argv[1:])
print(json.dumps([(outcome.exit_code, outcome.stderr) for outcome in outcomes]))
"""


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (3 * 2**30,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


@pytest.mark.slow
def test_everything_past_a_limit_is_refused_quickly_and_briefly():
    bomb = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(25))
    with write("huge.json", "").open("wb") as file:
        file.truncate(5 * 2**30)
    book = openpyxl.Workbook()
    book.active["A1"] = "from"
    book.active["XFD1048576"] = 1
    book.save("vast.xlsx")
    head = "TYPE: TSP\nDIMENSION: {}\nEDGE_WEIGHT_TYPE: {}\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nNODE_COORD_SECTION\n1 0 0\n"
    ten = list(range(10))
    grid = {f"update.k{n}": list(ten) for n in range(15)}
    cases = {
        f"solve {write('a.tsp', head.format(10**9, 'EUC_2D'))}": "limit of 100,000 cities",
        f"solve {write('b.tsp', head.format(90_000, 'EXPLICIT'))}": "limit of 5,000 cities",
        f"solve {write('a.dat', '1000000000 1 2')}": "limit of 1,000",
        f"solve {write('a.txt', '1000000000 1000000000')}": "limit is 5,000",
        f"solve {write('many.json', {'machines': ten * 1001, 'flows': []})}": "limit of 10,000",
        "solve huge.json": "limit of 100 MB",
        "solve vast.xlsx": "limit of 25,000,000 cells",
        f"solve {write('bomb.yaml', bomb)}": "aliases expand",
        "run bomb.yaml": "aliases expand",
        f"run {write('loop.yaml', 'a: &a [*a]')}": "aliases expand",
        f"run {write('deep.yaml', '[' * 40 + ']' * 40)}": "limit of 32 levels",
        f"run {write('deeper.yaml', '[' * 200_000)}": "nest",
        f"solve {write('deep.json', '[' * 200_000)}": "limit of 32 levels",
        f"solve {GEARBOX} --algorithm {write('self.yaml', 'preset: self.yaml')}": "without end",
        f"solve {GEARBOX} --set constructor.population=1000000000": "less than or equal to",
        f"run {write('seeds.yaml', EXPERIMENT | {'seeds': 10**12})}": "limit of 1,000,000",
        f"run {write('grid.yaml', EXPERIMENT | {'grid': grid})}": "limit of 1,000,000",
        f"tune {write('trials.yaml', {'instances': str(GEARBOX), 'trials': 10**9})}": "less than or equal to 10000",
        f"sweep {GEARBOX} problem.loops=1..999999999": "limit of 1,000",
    }
    output = subprocess.run(
        [sys.executable, "-c", TRY_ALL, *cases], preexec_fn=capped, capture_output=True, check=True, timeout=120
    )
    for (command, cause), (status, message) in zip(cases.items(), json.loads(output.stdout), strict=True):
        assert status == 2, (command, message)
        assert cause in message, command
        assert len(message) < 400, command


@pytest.mark.parametrize("name", ["../up", "/tmp/x", "..", "a/../../b", "a\\b", "~", "", "mlflow.db", "x" * 300])
def test_a_name_cannot_write_outside_the_workspace(name, tmp_path):
    with pytest.raises(InputError, match="workspace"):
        metaheur.run(EXPERIMENT | {"name": name})
    with pytest.raises(InputError):
        metaheur.results(name)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "url", ["postgresql://me:se@cr/et@db/x", "https://secret@host", "mysql://db/x?user=me&password=secret"]
)
def test_credentials_are_cut_from_urls(url):
    assert "cr" not in redact(f"cannot reach '{url}' now")
    assert redact("see http://127.0.0.1:5000 or a@b") == "see http://127.0.0.1:5000 or a@b"
