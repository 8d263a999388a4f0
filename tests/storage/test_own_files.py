"""metaheur replaces and deletes only what it wrote."""

import os
import shutil
from pathlib import Path

import pytest

import metaheur
from metaheur import InputError
from metaheur.storage.outputs import MANIFEST_FILE, Outputs
from metaheur.storage.reports import remove_report
from support import ROOT, write

pytestmark = pytest.mark.usefixtures("no_figures")

COMMON = {
    "name": "paper",
    "problem": {"name": "permutation", "items": 5},
    "instances": "cost.py",
    "budget": {"iterations": 1},
}
EXPERIMENT = COMMON | {"algorithms": ["random-search"]}
STUDY = COMMON | {"algorithm": "random-search", "space": {"constructor.count": [1, 2]}, "trials": 1, "finalists": 1}
HERE = {"workers": 1, "workspace": ".", "track": False}
TABLE = "algorithm,instance,seed,objective\na,x,1,1\nb,x,1,2\n"


@pytest.fixture(autouse=True)
def cost_file():
    write("cost.py", "def cost(order):\n    return 1 + order[0]\n")


def contents(paths):
    return {str(path): Path(path).read_text() for path in paths}


@pytest.mark.parametrize(("command", "config"), [(metaheur.run, EXPERIMENT), (metaheur.tune, STUDY)])
def test_the_users_files_stay_and_the_outputs_go_beside_them(command, config, caplog):
    names = ("figures/mine.svg", "tables/versions.csv", "report.html", "best.yaml", "results.csv")
    paths = [write(f"paper/{name}", "mine") for name in names]
    paths.append(write("paper/config.yaml", config | {"instances": "../cost.py"}))
    before = contents(paths)
    for _ in range(2):
        command("paper/config.yaml", **HERE)
    assert contents(paths) == before
    assert [path.name for path in Path("paper").glob("results*metaheur*")] == ["results.metaheur.csv"]
    assert "The new one is report.metaheur.html" in caplog.text


def test_compare_keeps_an_edited_report():
    write("t.csv", TABLE)
    report = metaheur.compare("t.csv", track=False).report
    report.write_text("edited")
    assert metaheur.compare("t.csv", track=False).report.name == "report.metaheur.html"
    assert report.read_text() == "edited"


def test_only_our_unedited_stale_figures_go(tmp_path):
    outputs = Outputs(tmp_path)
    outputs.write_all({"figures/stale.svg": "1", "figures/edited.svg": "2"})
    write("figures/edited.svg", "better")
    remove_report(outputs)
    outputs.write_all({"figures/new.svg": "3"})
    assert sorted(os.listdir("figures")) == ["edited.svg", "new.svg"]


@pytest.mark.parametrize("target", ["same", "missing"])
def test_a_link_in_the_place_of_our_file_stays(target, tmp_path):
    outputs = Outputs(tmp_path)
    outputs.write("results.csv", "old").rename("same")
    os.symlink(target, "results.csv")
    outputs.remove("results.csv")
    assert outputs.write("results.csv", "new").name == "results.metaheur.csv"
    assert os.readlink("results.csv") == target


def test_our_own_file_stays_while_it_is_an_input(tmp_path):
    best = Outputs(tmp_path).write("best.yaml", "old")
    Outputs(tmp_path, inputs=[best]).write("best.yaml", "new")
    assert best.read_text() == "old"


def test_a_damaged_manifest_leaves_every_file_alone(tmp_path):
    results = Outputs(tmp_path).write("results.csv", "old")
    write(MANIFEST_FILE, "[")
    Outputs(tmp_path).write("results.csv", "new")
    assert results.read_text() == "old"


def test_the_users_file_under_the_journals_name_is_refused():
    journal = write("paper/journal.jsonl", '{"day": 1}')
    with pytest.raises(InputError, match="is not a journal of metaheur"):
        metaheur.run(EXPERIMENT, **HERE)
    assert journal.read_text() == '{"day": 1}'


def test_init_keeps_a_link_that_leads_nowhere():
    Path("configs").mkdir()
    os.symlink("missing", "configs/demo.yaml")
    metaheur.init()
    assert Path("configs/demo.yaml").is_symlink()


def test_in_a_folder_of_the_first_release_our_files_are_told_from_edited_ones():
    from metaheur.storage.old_folders import open_outputs

    shutil.copytree(ROOT / "tests/fixtures/format-1/workspace/study", "study")
    shutil.copytree("study", "edited")
    names = ["results.csv", "config.yaml", "best.yaml"]
    for name in names:
        write(f"edited/{name}", Path("study", name).read_text().replace("2", "7"))
    assert list(filter(open_outputs(Path("study")).is_free, names)) == names
    assert list(filter(open_outputs(Path("edited")).is_free, names)) == []


def test_a_report_without_a_manifest_is_replaced_and_the_users_figure_stays():
    write("t.csv", TABLE)
    folder = metaheur.compare("t.csv", track=False).report.parent
    (folder / MANIFEST_FILE).unlink()
    for path in folder.rglob("*"):
        os.utime(path, (1e9, 1e9))
    mine = write(folder / "figures/mine.svg", "mine")
    write("t.csv", TABLE + "c,x,1,3\n")
    assert metaheur.compare("t.csv", track=False).report.name == "report.html"
    assert mine.exists()
