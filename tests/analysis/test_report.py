import html
import json
import os
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest

import metaheur
from metaheur.analysis.tables import Table
from support import GEARBOX, PLANTS, artifact, cli, tracked

NAMES = ["<b>&_%", "=1+1", "Fräse $x^2$"]


@pytest.fixture(scope="module")
def experiment(tmp_path_factory, empty_database):
    workspace = tmp_path_factory.mktemp("report")
    shutil.copy(empty_database, workspace)
    config = {
        "name": "<i>it's",
        "instances": [GEARBOX, PLANTS / "joinery.yaml"],
        "algorithms": dict(zip(NAMES, ["mmas", "default", "random-search"], strict=True)),
        "seeds": 2,
        "budget": {"iterations": 10},
    }
    return metaheur.run(config, workers=1, workspace=workspace)


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
@pytest.mark.slow
def test_a_browser_shows_the_report_offline_with_names_as_typed(experiment, tmp_path):
    alone = shutil.copy(experiment.comparison.report, tmp_path)
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update" + " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = ["chromium", *flags.split(), f"--user-data-dir={tmp_path}/profile", "--dump-dom", f"file://{alone}"]
    page = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    assert set(NAMES) <= {html.unescape(cell) for cell in re.findall(r"<td>([^<]*)</td>", page)}
    assert not re.search(r"<(b|i|script|link)\b", page)
    assert set(re.findall(r'src="(\w+):', page)) == {"data"}
    assert page.index(experiment.comparison.verdict[0][:13]) < page.index("<table")


def test_the_report_has_every_figure_and_table_and_is_in_mlflow(experiment):
    figures = "critical-difference boxes boxes-by-instance gaps convergence-by-evaluations convergence-by-time"
    figures += " time-to-target anytime-by-evaluations anytime-by-time solution-1 solution-2"
    assert {path.stem for path in experiment.folder.glob("figures/*")} == set(figures.split())
    assert {path.suffix for path in experiment.folder.glob("tables/pairs.*")} == {".csv", ".md", ".tex"}
    drawn = {path.stem for path in experiment.folder.glob("figures/*.svg")}
    assert {path.stem for path in experiment.folder.glob("figures/*.pdf")} == drawn
    (parent,) = tracked(experiment.folder.parent, "experiment")
    assert artifact(parent, "report.html").read_bytes() == experiment.comparison.report.read_bytes()


def test_an_experiment_and_its_csv_compare_alike(experiment, workspace):
    by_name = json.loads(
        cli("compare", experiment.name, "--workspace", experiment.folder.parent, "--json", "--no-track").stdout
    )
    by_file = json.loads(cli("compare", experiment.folder / "results.csv", "--json").stdout)
    assert by_name["pairs"] == by_file["pairs"]
    assert [by_file["pairs"][0][side] for side in "ab"] == NAMES[:2]
    assert artifact(tracked(workspace, "comparison")[0], "report.html").exists()
    assert cli("compare", "no-such-experiment").exit_code == 2


def test_names_stay_text_in_every_form_of_a_table():
    table = Table("t", ["name", "value"], [[name, -1.5] for name in [*NAMES, "[a]|\\input{x}"]])
    assert table.csv().splitlines()[2] == "'=1+1,-1.5"
    assert table.markdown().splitlines()[2] == r"| \<b\>\&\_% | -1.5 |"
    assert r"\textless{}b\textgreater{}\&\_\% & -1.5 \\" in table.latex()
    assert r"{[}a]\textbar{}\textbackslash{}input\{x\}" in table.latex()


@pytest.mark.parametrize(("letter", "latex"), [("α", r"$\alpha$"), ("λ", r"$\lambda$"), ("Δ", r"$\Delta$"), ("Β", "B")])
def test_latex_can_write_any_greek_letter(letter, latex):
    assert rf"{latex} \\" in Table("t", [letter], []).latex().splitlines()


def test_the_options_of_compare_reach_the_verdict_the_tables_and_the_export(experiment, no_figures):
    copy = shutil.copytree(experiment.folder, Path("runs", experiment.name))
    options = ["--tolerance", "50%", "--baseline", NAMES[2], "--decimals", 5, "--unit", "trips"]
    printed = cli("compare", experiment.name, *options, "--iohanalyzer", "out/runs.zip", "--no-track", "--json").stdout
    assert json.loads(printed)["pairs"][0]["a12"] == 0.5

    means = (copy / "tables/means.md").read_text()
    assert re.search(r"\.\d{5} ± ", means)
    assert re.search(r"wins/ties/losses .* baseline \|\n", means)
    assert "trips" in (copy / "tables/means-paged.tex").read_text()
    assert sum(name.endswith(".json") for name in zipfile.ZipFile("out/runs.zip").namelist()) == 6
