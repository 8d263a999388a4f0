"""Experiments after an edit, in one live process: in notebook cells, in scripts, and in an editable plugin."""

import json
import os
import shutil
import subprocess
import sys
from importlib.metadata import EntryPoint
from pathlib import Path
from typing import NamedTuple

import cloudpickle
import pytest

import metaheur
from metaheur import InputError, InputFile, load_from_script
from metaheur.config.identity import file_fingerprint, fingerprint, plugin_version
from support import write

CONFIG = {
    "name": "edits",
    "instances": "cost.py",
    "problem": {"name": "permutation", "items": 2},
    "algorithms": {"a": {"initializer": "random", "constructor": "random"}},
    "budget": {"iterations": 0},
    "report": False,
}
NOTEBOOK = """
import json, sys
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
for cell in json.load(sys.stdin):
    shell.run_cell(cell, store_history=True).raise_error()
"""
START = f"""
import metaheur
from metaheur import Problem, inline, kernel
def show():
    config = {CONFIG!r} | {{"instances": "data.json", "problem": {{"name": Mine}}}}
    result = metaheur.run(config, track=False, workers=1)
    print(result.reused, result.table().objective[0], scaled(1))
"""
KERNEL = "@kernel\ndef scaled(x):\n    return x * factor()"
HELPER = "@inline\ndef factor():\n    return K + {}"
PROBLEM = """
class Mine(Problem):
    def load(self, data):
        self.size = 2
    def cost(self, x):
        return scaled(10)
"""


@pytest.fixture(autouse=True)
def importable(tmp_path, monkeypatch):
    """The test's folder is on the path, here and on workers."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")]))
    yield
    for name in ("rates", "deeper", "editable"):
        sys.modules.pop(name, None)


def notebook(*cells):
    environment = os.environ | {"IPYTHONDIR": str(Path.cwd() / "ipython")}
    command = [sys.executable, "-c", NOTEBOOK]
    done = subprocess.run(command, input=json.dumps(cells), capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.splitlines()


class Summary(NamedTuple):
    reused: int
    objective: float


def run():
    result = metaheur.run(CONFIG, track=False, workers=1)
    return Summary(result.reused, result.table().objective[0])


@pytest.mark.slow
def test_a_notebook_runs_the_latest_cells_and_resumes_after_a_restart():
    write("data.json", "{}")
    first = [START, KERNEL, "K = 1", HELPER.format(0), PROBLEM, "show()"]
    edits = ["K = 2", "show()", HELPER.format(5), "show()"]
    assert notebook(*first, *edits) == ["0 10.0 1", "0 20.0 2", "0 70.0 7"]
    assert notebook("other = 0", START, KERNEL, "K = 2", HELPER.format(5), PROBLEM, "show()") == ["1 70.0 7"]


@pytest.mark.slow
def test_a_script_counts_with_the_modules_that_it_imports_and_the_data_that_they_load():
    write("cost.py", "import rates\ndef cost(x):\n    return rates.rate()\n")
    write("rates.py", "K = int(open('k.txt').read())\ndef rate():\n    from deeper import L\n    return K + L\n")
    write("deeper.py", "L = 10\n")
    write("k.txt", "1")
    assert run() == Summary(reused=0, objective=11)
    assert run() == Summary(reused=1, objective=11)
    write("k.txt", "2")
    assert run() == Summary(reused=0, objective=12)
    write("deeper.py", "L = 20\n")
    solved = metaheur.solve("cost.py", CONFIG["problem"], CONFIG["algorithms"]["a"], iterations=0, track=False)
    assert solved.objective == 22
    assert run() == Summary(reused=0, objective=22)


@pytest.mark.parametrize(
    "imports",
    [
        "sys.path.insert(0, HERE)\nimport rates\ndef cost(x):\n    return rates.K",
        "sys.path.append(HERE)\ndef cost(x):\n    from rates import K\n    return K",
        "sys.path.insert(0, HERE)\nfrom rates import K\nsys.path.pop(0)\ndef cost(x):\n    return K",
    ],
    ids=["inserted", "appended", "taken back"],
)
def test_each_script_has_the_module_that_lies_beside_it(imports):
    for number in (1, 2):
        write(f"p{number}/rates.py", f"K = {number}\n")
        write(f"p{number}/cost.py", f"import os, sys\nHERE = os.path.dirname(__file__)\n{imports}\n")
    config = CONFIG | {"instances": ["p1/cost.py", "p2/cost.py"], "seeds": 2}
    table = metaheur.run(config, track=False, workers=1).table()
    assert table.sort_values("instance").objective.tolist() == [1, 1, 2, 2]


BESIDE = "import os, sys\nsys.path.insert(0, os.path.dirname(__file__))\n"
BASE = "import metaheur\nclass Base(metaheur.Part):\n    def initialize(self, run):\n        return [[0, 1]]\n"


def test_a_run_fails_if_two_of_its_scripts_have_other_modules_of_one_name():
    write("p1/rates.py", "K = 1\n")
    write("p1/cost.py", BESIDE + "def cost(x):\n    import rates\n    return rates.K\n")
    write("p2/rates.py", BASE + "K = 2\n")
    write("p2/part.py", BESIDE + "from rates import Base\n")
    algorithms = {"a": {"initializer": "p2/part.py:Base", "constructor": "random"}}
    result = metaheur.run(CONFIG | {"instances": "p1/cost.py", "algorithms": algorithms}, track=False, workers=1)
    assert "imports another module named rates" in result.table().error[0]
    with pytest.raises(metaheur.InputError, match="imports another module named rates"):
        metaheur.solve("p1/cost.py", CONFIG["problem"], algorithms["a"], iterations=0, track=False)


def test_scripts_share_a_base_class_in_command_after_command():
    write("rates.py", BASE)
    write("cost.py", "def cost(x):\n    return 1\n")
    algorithms = {}
    for name in "ab":
        write(f"{name}.py", f"from rates import Base\nclass Mine(Base):\n    {name}: int = 0\n")
        algorithms[name] = {"initializer": f"{name}.py:Mine", "constructor": "random"}
    for seeds in (1, 2):
        result = metaheur.run(CONFIG | {"algorithms": algorithms, "seeds": seeds}, track=False, workers=1)
        assert result.failed == 0


def test_a_script_is_refused_if_the_program_has_another_module_of_the_same_name():
    write("rates.py", "K = 1\n")
    __import__("rates")
    write("p/rates.py", "K = 2\n")
    script = write("p/cost.py", BESIDE + "from rates import K")
    with pytest.raises(InputError, match="which is imported already"):
        load_from_script(InputFile.open(script), "K")


def test_a_moved_script_keeps_its_identity():
    loads = "K = (pathlib.Path(__file__).parent / 'k.txt').read_text()"
    write("here/cost.py", f"import pathlib\n{loads}\ndef cost(x):\n    return K\n")
    write("here/k.txt", "1")
    before = file_fingerprint(InputFile.open("here/cost.py"))
    shutil.move("here", "there")
    assert file_fingerprint(InputFile.open("there/cost.py")) == before


def test_a_module_that_is_edited_but_not_reloaded_gives_another_identity():
    write("rates.py", "def cost(x):\n    return 1\n")
    cost = __import__("rates").cost
    before = fingerprint(cost)
    write("rates.py", "# A comment.\ndef cost(x):\n    return 1\n")
    assert fingerprint(cost) == before
    write("rates.py", "def cost(x):\n    return 2\n")
    assert fingerprint(cost) != before


def test_a_worker_refuses_a_module_that_was_edited_during_the_command():
    write("rates.py", "K = 1\n")
    file = InputFile.open(write("cost.py", "import rates\ndef cost(x):\n    return rates.K + 0\n"))
    file_fingerprint(file)
    sent = cloudpickle.dumps(file)
    write("rates.py", "K = 2\n")
    file_fingerprint(file)
    with pytest.raises(InputError, match="imports rates, which differs"):
        load_from_script(cloudpickle.loads(sent), "cost")


def test_runs_that_read_the_environment_are_done_anew_and_only_run_says_so(caplog):
    write("cost.py", "import os\ndef cost(x):\n    return len(os.environ['PYTHONPATH']) * 0\n")
    metaheur.solve("cost.py", CONFIG["problem"], CONFIG["algorithms"]["a"], iterations=0, track=False)
    assert not caplog.text
    run()
    assert caplog.text.count("cost.py: cost uses os.environ") == 1
    assert run() == Summary(reused=0, objective=0)


def test_an_editable_plugin_counts_by_its_code_and_its_data():
    entry = EntryPoint("mine", "editable:Mine", "metaheur.repairs")
    source = "from metaheur import Part\nK = open('k.txt').read()\nclass Mine(Part):\n    k: int = {}\n"
    write("editable.py", source.format(1))
    write("k.txt", "1")
    versions = [plugin_version(entry)]
    assert plugin_version(entry) == versions[0]
    write("k.txt", "2")
    versions.append(plugin_version(entry))
    write("editable.py", source.format(2))
    versions.append(plugin_version(entry))
    assert len(set(versions)) == 3
    assert entry.load()().k == 2
