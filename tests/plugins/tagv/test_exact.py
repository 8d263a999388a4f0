"""What `exact` says when it has not proved, and how CP-SAT lives with signals."""

import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from ortools.sat.python import cp_model

from metaheur import Run
from metaheur_tagv import generate_plant
from metaheur_tagv.exact import cp_sat_search
from support import GEARBOX, cli, plain_tagv, solve, untimed, write

HARD = generate_plant(40, 5, placed=False)
ALONE = {"constructor.method": "cp-sat", "improve": None}


@pytest.fixture
def during_cp_sat(monkeypatch):
    """Arranges for an action to happen once, from inside the real solver."""

    def arrange(action):
        solve_model = cp_model.CpSolver.solve
        pending = [action]

        def act_once(line):
            if pending and "Starting presolve" in line:
                pending.pop()()

        def solve_and_act(solver, model):
            solver.parameters.log_search_progress = True
            solver.parameters.log_to_stdout = False
            solver.log_callback = act_once
            return solve_model(solver, model)

        monkeypatch.setattr(cp_model.CpSolver, "solve", solve_and_act)

    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
    yield arrange
    signal.signal(signal.SIGINT, earlier)


@pytest.mark.parametrize("method", ["enumeration", "cp-sat"])
@pytest.mark.parametrize("budget", [{"evaluations": 30}, {"seconds": 1e-9}, {"iterations": 0}, {"target": 1e9}])
def test_a_budget_that_ends_before_the_proof_begins_is_not_passed_over_in_silence(budget, method):
    best = solve(GEARBOX, algorithm="exact", iterations=1)
    overrides = {"constructor.method": method, "budget": budget}
    result = solve(GEARBOX, algorithm="exact", start=best.solution, overrides=overrides)
    assert [result.stopped] == list(budget)
    assert result.metrics["proved"] is False
    assert 0 < result.metrics["bound"] < best.objective
    assert "NOT PROVED" in result.summary
    assert f"at most {result.objective / result.metrics['bound'] - 1:.1%} above" in result.summary


def test_cp_sat_stops_when_time_is_up(during_cp_sat, monkeypatch):
    during_cp_sat(lambda: monkeypatch.setattr(Run, "out_of_time", True))
    result = solve(HARD, "tagv", "exact", overrides=ALONE, seconds=1e6)
    assert result.stopped == "seconds"
    assert "NOT PROVED" in result.summary


def test_without_seconds_cp_sat_is_repeatable(monkeypatch):
    monkeypatch.setattr(cp_sat_search, "_WORK_WITHOUT_A_CLOCK", 0.1)
    first, second = (solve(HARD, "tagv", "exact", overrides=ALONE, iterations=5) for _ in range(2))
    assert first.stopped == "work limit"
    assert untimed(first) == untimed(second)


@pytest.mark.parametrize("work", [0, 1e-3, 30])
@pytest.mark.parametrize("divisor", [1, 7])
def test_the_bound_is_never_above_the_optimum(work, divisor, monkeypatch):
    monkeypatch.setattr(cp_sat_search, "_WORK_WITHOUT_A_CLOCK", work)
    for seed in range(4):
        plant = plain_tagv.random_plant(seed, 7, tolerance=0.5)
        plant["flows"] = [arc | {"flow": arc["flow"] / divisor} for arc in plant["flows"]]
        result = solve(plant, "tagv", "exact", overrides=ALONE, iterations=1)
        assert result.metrics["bound"] <= plain_tagv.optimum(plant)


def test_flows_that_round_to_nothing_do_not_make_a_plant_infeasible():
    # The one balanced layout cuts the huge flow, and keeps two flows that vanish beside it.
    flows = [[0, 1, 1e9, 0], [0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0]]
    overrides = ALONE | {"problem.loops": 2, "repair": None}
    start = {"loops": [["M1", "M3"], ["M2", "M4"]]}
    result = solve(flows, "tagv", "exact", overrides=overrides, start=start, iterations=1)
    assert result.stopped == "optimal"


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_cp_sat_prints_the_best_layout(signal_number, during_cp_sat):
    during_cp_sat(lambda: os.kill(os.getpid(), signal_number))
    handler = signal.getsignal(signal.SIGTERM)
    options = ["--algorithm", "exact", "--set", "improve=none", "--seconds", 1e6, "--no-track", "--json"]
    outcome = cli("solve", write("plant.json", HARD), *options)
    assert outcome.exit_code == 130
    result = json.loads(outcome.stdout)
    assert result["stopped"] == "interrupted"
    assert result["metrics"]["proved"] is False
    assert signal.getsignal(signal.SIGTERM) is handler


def test_a_programs_own_handler_runs_during_cp_sat_and_after_it(during_cp_sat):
    received = []
    during_cp_sat(lambda: os.kill(os.getpid(), signal.SIGINT))
    signal.signal(signal.SIGINT, lambda number, _: received.append(number))
    result = solve(GEARBOX, algorithm="exact", overrides=ALONE, iterations=1)
    signal.raise_signal(signal.SIGINT)
    assert result.stopped == "optimal"
    assert received == [signal.SIGINT] * 2


def test_ctrl_c_after_cp_sat_is_a_keyboard_interrupt():
    program = f"""
import signal, sys, metaheur
signal.signal(signal.SIGINT, signal.default_int_handler)
metaheur.solve({str(GEARBOX)!r}, algorithm="exact", overrides={ALONE}, iterations=1, track=False)
try:
    signal.raise_signal(signal.SIGINT)
except KeyboardInterrupt:
    sys.exit(42)
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 42


def test_cp_sat_works_off_the_main_thread():
    with ThreadPoolExecutor(1) as thread:
        result = thread.submit(solve, GEARBOX, algorithm="exact", overrides=ALONE, iterations=1).result()
    assert result.stopped == "optimal"
