import json
import logging
import warnings
from pathlib import Path

import numpy as np
import pytest
import yaml

import metaheur
from metaheur import InputError, InputFile, Inspection, Problem, read_document
from support import cli, solve

NAMES = ["007", "NA", "on", "1e3", "1.10", "null", "~", "2024-01-02", "1_000", "12:30", "Säge"]
SCRIPT = """
import logging
import metaheur

class Names(metaheur.Problem):
    def read(self, file):
        logging.getLogger("metaheur").warning("a name looks odd")
        return file.text().split()

    def inspect(self, names):
        return metaheur.Inspection(f"{len(names)} names", {"names": len(names)}, {"names": names})
"""


class Jobs(Problem):
    extra: InputFile | None = metaheur.param(None, "Another input.")

    def load(self, hours):
        self.encoding = metaheur.Permutations(len(hours))
        self.maximize = True

    def cost(self, order):
        return float(order[0])


class Named(Jobs):
    def load(self, data):
        raise AssertionError("inspecting should not load")

    def inspect(self, data):
        return Inspection("<b>names</b>", {"count": np.int64(len(data))}, {"names": data, "flows": np.ones(2)})


@pytest.mark.parametrize(
    ("problem", "data", "encoding", "size", "direction"),
    [
        ("tsp", [[0, 0], [0, 3], [4, 3], [4, 0], [2, 5]], "Tours", 5, "minimize"),
        ("qap", np.ones((2, 3, 3)), "Permutations", 3, "minimize"),
        (Jobs, [3, 1], "Permutations", 2, "maximize"),
    ],
)
def test_the_general_form_tells_encoding_size_and_direction(problem, data, encoding, size, direction):
    found = metaheur.inspect(data, problem)
    assert found.to_dict().items() >= {"encoding": encoding, "size": size, "direction": direction}.items()
    assert f"Size: {size}" in str(found)
    with pytest.raises(InputError, match="no JSON or YAML form"):
        found.write("out.json")
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("name", ["out.json", "out.yaml", "out.YML"])
def test_names_are_written_as_text(name):
    found = metaheur.inspect(NAMES, Named)
    path = found.write(name)
    expected = {"names": NAMES, "flows": [1.0, 1.0]}
    assert read_document(InputFile.open(path)) == yaml.safe_load(path.read_text("utf-8")) == expected
    assert json.dumps(found.to_dict()) == '{"count": 11}'
    assert "&lt;b&gt;names" in found._repr_html_()


def test_no_input_is_overwritten(monkeypatch, tmp_path):
    for name in ("jobs.json", "extra.json"):
        Path(name).write_text("[1, 2]")
    Path("link.yaml").symlink_to("jobs.json")
    found = metaheur.inspect("jobs.json", Named, overrides={"problem.extra": "extra.json"})
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    for name in ("jobs.json", "extra.json", "link.yaml"):
        with pytest.raises(InputError, match="is one of the inputs"):
            found.write(f"../{name}")
        assert (tmp_path / name).read_text() == "[1, 2]"
    with pytest.raises(InputError, match=r"should end in \.json"):
        found.write("out.csv")


def test_the_command_prints_writes_and_keeps_the_log():
    Path("names.py").write_text(SCRIPT)
    Path("names.txt").write_text("007 on")
    arguments = ("inspect", "names.txt", "--problem", "names.py:Names")
    outcome = cli(*arguments, "--write", "out.yaml")
    assert outcome.stdout == "2 names\n\nWrote out.yaml\n"
    assert "a name looks odd" in outcome.stderr
    assert yaml.safe_load(Path("out.yaml").read_text()) == {"names": ["007", "on"]}
    assert json.loads(cli(*arguments, "--json").stdout) == {"names": 2}
    assert "only the problem's settings" in cli(*arguments, "--set", "update.rho=1").stderr
    assert not Path("runs").exists()


def test_a_log_that_the_summary_covers_shows_only_on_failure(caplog):
    class Covered(Named):
        inspection_covers_log = True

        def read(self, file):
            logging.getLogger("metaheur").warning("looks odd")
            return super().read(file)

    Path("good.json").write_text("[1]")
    Path("bad.json").write_text("[1")
    metaheur.inspect("good.json", Covered)
    assert caplog.messages == []
    with pytest.raises(InputError, match="not valid JSON"):
        metaheur.inspect("bad.json", Covered)
    assert caplog.messages == ["looks odd"]


def test_a_problem_may_use_the_name_for_its_own_ends():
    with warnings.catch_warnings(action="error"):

        class WithSetting(Jobs):
            inspect: int = metaheur.param(7, "Parts to inspect.")

            def cost(self, order):
                return self.inspect

        class Inheriting(WithSetting):
            pass

        class WithMethod(Jobs):
            def inspect(self):
                return 7

            def cost(self, order):
                return self.inspect()

    for problem in (WithSetting, Inheriting, WithMethod):
        assert solve([3, 1], problem, "random-search", iterations=1).objective == 7
        assert metaheur.inspect([3, 1], problem).facts["size"] == 2


def test_a_hook_may_build_on_the_general_one_and_must_return_an_inspection():
    class Bare(Jobs):
        def inspect(self, data):
            return super().inspect(data).facts["size"]

    with pytest.raises(InputError, match=r"Bare\.inspect should return a metaheur\.Inspection, not 2"):
        metaheur.inspect([3, 1], Bare)


def test_importing_everything_leaves_the_standard_module_alone():
    assert "inspect" not in metaheur.__all__
    assert "inspect" in dir(metaheur)
