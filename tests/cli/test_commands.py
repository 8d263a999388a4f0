import json
import os
import pty
import subprocess
import sys
from contextlib import suppress

import pytest

import metaheur
from support import COMMAND, GEARBOX, PLANTS, cli, tracked
from support.servers import fetch, free_port, running, wait_for


def test_solve_prints_what_an_engineer_needs():
    outcome = cli("solve", PLANTS / "sheet-metal.yaml", "--algorithm", "paper-aco", "--iterations", 300, "--no-track")
    assert outcome.exit_code == 0
    for words in ("Sheet store, Laser 1", "Share", "Inter-loop flow Φ", "Cp, Cpk", "workload   met", "overlap    met"):
        assert words in outcome.stdout


def test_json_is_one_strict_document():
    outcome = cli("solve", PLANTS / "joinery.yaml", "--iterations", 20, "--no-track", "--json")
    document = json.loads(outcome.stdout, parse_constant=int)
    keys = (
        "problem instance algorithm seed objective feasible violations solution metrics iterations evaluations seconds"
    )
    assert document.keys() >= set(keys.split())


@pytest.mark.slow
def test_progress_shows_on_a_terminal_and_not_in_a_pipe():
    command = [*COMMAND, "solve", GEARBOX, "--seconds", "0.8", "--no-track"]
    assert b"%" not in subprocess.run(command, capture_output=True).stderr
    screen, terminal = pty.openpty()
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    os.close(terminal)
    shown = b""
    with suppress(OSError):
        while chunk := os.read(screen, 65536):
            shown += chunk
    assert b"default on gearbox" in shown


def test_help_imports_nothing_heavy():
    code = "import sys, metaheur.cli.app; print(*{'numpy', 'numba', 'mlflow', 'optuna', 'pandas'} & sys.modules.keys())"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"


def test_plugins_shows_parameters_from_their_declaration():
    assert "paper-aco" in cli("plugins").stdout
    assert (
        "rho = 0.5  (>= 0, <= 1; tuned over 0.3 to 0.999; may follow a schedule)" in cli("plugins", "ant-cycle").stdout
    )
    assert cli("plugins", "ant-cycel").exit_code == 2


@pytest.mark.slow
def test_ui_serves_the_runs_on_loopback(workspace):
    metaheur.solve(GEARBOX, algorithm="paper-aco", iterations=1)
    run_id, port = tracked(workspace)[0].info.run_id, free_port()
    with running([*COMMAND, "ui", "--port", port]) as server:
        page = wait_for(lambda: fetch(f"http://127.0.0.1:{port}/get-artifact?run_id={run_id}&path=solution.json"))
        assert json.loads(page)["instance"] == "gearbox"
        assert '"experiments": ["1"]' in fetch(f"http://127.0.0.1:{port}/")
        assert cli("ui", "--port", port).exit_code == 2
        server.terminate()
        assert server.wait() == 130
        assert fetch(f"http://127.0.0.1:{port}/health") is None
