"""The manual's examples and the ready configs, run as a user would run them."""

import re
import runpy
import subprocess
import sys
from itertools import pairwise

import pytest
import yaml

import metaheur
from support import ROOT, cli, manual, write

TUTORIAL = "docs/tutorial.md"
PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]
WITH_EXAMPLES = [page for page in PAGES if any(block.is_runnable for block in manual.blocks(page))]
QUICK = {"seeds": 1, "budget": {"iterations": 1}}


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in WITH_EXAMPLES if page != TUTORIAL])
def test_the_examples_of_a_page_run(page, workspace, no_figures):
    metaheur.init()
    manual.write_files(page)
    for block in manual.blocks(page):
        if block.is_runnable:
            manual.run(block)


def repeatable(output):
    """The output without its timings and generated names."""
    output = re.sub(r"[\d.]+ s, stopped by", "TIME s, stopped by", output)
    output = re.sub(r"solve/\d+-\d+-(\w+)-\w+", r"solve/DATE-\1-ID", output)
    row_up_to_its_seconds = r"^(\w+ +\d+ +[\d.]+ +\d+% +[\d.]+ +)\S+$"
    return re.sub(row_up_to_its_seconds, r"\1TIME", output, flags=re.MULTILINE)


def test_the_tutorial_shows_what_its_commands_print(workspace, no_figures):
    manual.write_files(TUTORIAL)
    blocks = manual.blocks(TUTORIAL)
    printed = {block: manual.run(block) for block in blocks if block.is_runnable}
    shown = {command: output.text for command, output in pairwise(blocks) if output.is_output}
    assert len(shown) == 5
    for command, output in shown.items():
        assert repeatable(printed[command]) == repeatable(output), command.text


RUN_FROM_THE_WHEEL = ("demo.yaml", "alpha-beta-rho.yaml")  # by .ci/check-install
READY = [path for path in sorted(ROOT.glob("configs/*")) if path.name not in RUN_FROM_THE_WHEEL]


@pytest.mark.parametrize("config", [*READY, ROOT / "experiments/paper_parameters.yaml"], ids=lambda path: path.name)
@pytest.mark.slow
def test_every_ready_config_runs(config, no_figures):
    if "algorithms" in yaml.safe_load(config.read_text()):
        assert metaheur.run(config, overrides=QUICK | {"report": False}, workers=1, track=False).failed == 0
    else:
        study = metaheur.tune(config, overrides=QUICK | {"trials": 6}, workers=1, track=False)
        assert study.failed == 0
        assert len(study.trials) == 6


def test_init_writes_configs_that_find_their_plants_and_overwrites_nothing():
    mine = write("here/configs/ablation.yaml", "mine")
    assert cli("init", "here").exit_code == 0
    assert metaheur.dry_run("here/configs/demo.yaml")["instances"] == 12
    assert mine.read_text() == "mine"
    assert metaheur.init("here") == []


def test_the_page_of_parameters_is_up_to_date():
    script = runpy.run_path(str(ROOT / "docs/make_parameters.py"))
    assert script["PAGE"].read_text() == script["page"](), "run: python docs/make_parameters.py"


def test_the_public_api_is_what_the_manual_promises():
    table = (ROOT / "docs/architecture.md").read_text().partition("| For | Names |")[2].partition("\n\n")[0]
    assert sorted(re.findall(r"`(\w+)`", table)) == sorted([*metaheur.__all__, "inspect"])
    assert all(getattr(metaheur, name) is not None for name in metaheur.__all__)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#]+)", (ROOT / page).read_text())
    assert [link for link in links if not ((ROOT / page).parent / link).exists()] == []


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The HTML of each page of the site. The build fails on a broken link or anchor."""
    folder = tmp_path_factory.mktemp("site")
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    built = subprocess.run(build, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    return [page.read_text() for page in folder.rglob("*.html")]


def exported_names():
    """Every name that a package's stub exports, with the package in front."""
    stubs = [ROOT / "metaheur/__init__.pyi", *ROOT.glob("plugins/*/__init__.pyi")]
    names = set()
    for stub in stubs:
        for name in re.findall(r" as (\w+)", stub.read_text()):
            names.add(f"{stub.parent.name}.{name}")
    return names


@pytest.mark.slow
def test_the_site_documents_every_exported_name_and_fetches_nothing(site):
    html = "".join(site)
    documented = set(re.findall(r'<h\d id="([\w.]+)"', html))
    assert exported_names() - documented == set(), "add `::: NAME` to a page in docs/api"
    assert re.findall(r'<(?:link|script|img)\b[^>]*(?:href|src)="(?:https?:)?//[^"]*', html) == []
