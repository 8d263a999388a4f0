"""The manual's examples and the ready configs, run as a user would run them."""

import re
import runpy
import shlex
import subprocess

import pytest
import yaml

import metaheur
from support import ROOT, cli, manual, write

PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]
WITH_EXAMPLES = [page for page in PAGES if any(language in ("bash", "python") for language, *_ in manual.blocks(page))]
QUICK = {"seeds": 1, "budget": {"iterations": 1}}


@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_the_examples_of_a_page_run(page, workspace, no_figures):
    metaheur.init()
    manual.write_files(page)
    for language, text, file in manual.blocks(page):
        if language == "python" and not file:
            exec(text, {"__name__": "example"})
        for line in text.splitlines() if language == "bash" else ():
            if line.startswith("metaheur "):
                outcome = cli(*shlex.split(line, comments=True)[1:])
                assert outcome.exit_code == 0, (line, outcome.stderr)
            else:
                subprocess.run(line, shell=True, check=True)


@pytest.mark.parametrize(
    "config", [*sorted(ROOT.glob("configs/*")), ROOT / "experiments/paper_parameters.yaml"], ids=lambda path: path.name
)
def test_every_ready_config_runs(config, no_figures):
    if "algorithms" in yaml.safe_load(config.read_text()):
        assert metaheur.run(config, overrides=QUICK | {"report": False}, workers=1, track=False).failed == 0
    else:
        study = metaheur.tune(config, overrides=QUICK | {"trials": 6}, workers=1, track=False)
        assert (study.failed, len(study.trials)) == (0, 6)


def test_init_writes_configs_that_find_their_plants_and_overwrites_nothing():
    mine = write("here/configs/ablation.yaml", "mine")
    assert cli("init", "here").exit_code == 0
    assert (metaheur.dry_run("here/configs/demo.yaml")["instances"], mine.read_text()) == (12, "mine")
    assert metaheur.init("here") == []


def test_the_page_of_parameters_is_up_to_date():
    script = runpy.run_path(str(ROOT / "docs/make_parameters.py"))
    assert script["PAGE"].read_text() == script["page"](), "run: python docs/make_parameters.py"


def test_the_public_api_is_what_the_manual_promises():
    table = (ROOT / "docs/architecture.md").read_text().partition("| For | Names |")[2].partition("\n\n")[0]
    assert sorted(re.findall(r"`(\w+)`", table)) == sorted(metaheur.__all__)
    assert all(getattr(metaheur, name) is not None for name in metaheur.__all__)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#]+)", (ROOT / page).read_text())
    assert [link for link in links if not ((ROOT / page).parent / link).exists()] == []
