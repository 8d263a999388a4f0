"""The gallery's notebook, as it is stored and as a real kernel runs it."""

import nbformat
import pytest
from nbclient import NotebookClient

from support import ROOT

NOTEBOOK = ROOT / "docs/gallery/stagnation.ipynb"


def shown(cell):
    """The richest form of each output. The progress leaves an empty one, which nobody sees."""
    forms = []
    for output in cell.get("outputs", []):
        if output.output_type == "stream":
            forms.append(output.name)
        elif any(output.data.values()):
            forms.append(next(form for form in ("image/png", "text/html", "text/plain") if form in output.data))
    return forms


def test_the_stored_notebook_is_small_and_holds_no_absolute_path():
    text = NOTEBOOK.read_text()
    assert len(text) < 500_000
    assert [folder for folder in (f"{ROOT}/", "/tmp/", "/home/", "site-packages") if folder in text] == []


@pytest.mark.slow
def test_a_kernel_shows_what_the_stored_notebook_shows(monkeypatch, tmp_path):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))  # a user's own kernel may be another Python
    stored = nbformat.read(NOTEBOOK, 4)
    notebook = nbformat.read(NOTEBOOK, 4)
    (parameters,) = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    parameters.source = "CYCLES = 5\nSEEDS = [1, 2]"
    NotebookClient(notebook).execute()

    assert [shown(cell) for cell in notebook.cells] == [shown(cell) for cell in stored.cells]
    plots = [shown(cell) for cell in notebook.cells if cell.cell_type == "code" and ".plot(" in cell.source]
    assert plots == [["image/png"]] * 5
    assert "Power 1 repeats the paper's run: True" in str(notebook.cells)
    assert "<progress" not in str(notebook.cells)
