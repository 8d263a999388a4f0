"""Searches run compiled around a user's Numba function, and give what they give around plain Python."""

import gc
import math
import sys
import time
from functools import partial
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core import event

from metaheur import Bits, Improver, InputError, Problem, specialise
from metaheur.jit.ticker import TICKS
from support import solve, untimed

BITS = {"name": "binary", "items": 30}
WEIGHTS = np.random.default_rng(1).integers(-9, 10, (30, 30))


@numba.njit
def energy(bits, weights, offset=0.5):
    total = offset
    for row in range(len(bits)):
        for column in range(row):
            total += weights[row, column] * bits[row] * bits[column]
    return total


@numba.njit
def too_many(most, bits):
    return bits.sum() - most, 2.0 - bits[0] - bits[1]


class Energy(Problem):
    def load(self, weights):
        self.encoding = Bits(len(weights))
        self.cost = partial(energy, weights=weights)
        self.violations = partial(too_many, 9)


def found(result):
    return {key: value for key, value in untimed(result).items() if key not in ("problem", "instance")}


@pytest.mark.parametrize("preset", ["default", "tabu", "memetic", "mmas"])
def test_compiled_and_plain_functions_give_the_same_run(preset):
    plain = solve(
        lambda bits: energy(bits, WEIGHTS),
        BITS | {"constraints": lambda bits: too_many(9, bits)},
        preset,
        evaluations=3000,
    )
    compiled = solve(WEIGHTS, Energy, preset, evaluations=3000)
    assert found(compiled) == found(plain)
    assert [point[:2] for point in compiled.trace] == [point[:2] for point in plain.trace]
    assert compiled.feasible
    assert sum(compiled.solution["values"]) <= 9


def test_no_python_runs_for_each_move(monkeypatch):
    # No check-in may depend on the machine's speed.
    monkeypatch.setattr("metaheur.jit.clock.now", float)
    monkeypatch.setattr("metaheur.core.standard.neighbourhood.TICKS", np.zeros(1, np.int64))
    solve(WEIGHTS, Energy, evaluations=2000)
    calls = []
    for evaluations in (100_000, 400_000):
        seen = []
        sys.setprofile(lambda frame, kind, _, seen=seen: kind == "call" and seen.append(1))
        try:
            solve(WEIGHTS, Energy, evaluations=evaluations)
        finally:
            sys.setprofile(None)
        calls.append(len(seen))
    assert calls[1] - calls[0] < 300_000 / 10


def test_new_data_compiles_nothing_and_a_new_function_no_search():
    solve(WEIGHTS, Energy, evaluations=3000)
    with event.install_recorder("numba:compile") as compiling:
        solve(WEIGHTS[:20, :20].copy(), Energy, evaluations=3000)
        assert compiling.buffer == []
        solve(numba.njit(lambda bits: bits[3] - bits[4]), BITS, evaluations=3000)
    modules = {compiled.data["dispatcher"].py_func.__module__ for _, compiled in compiling.buffer}
    assert __name__ in modules
    assert [module for module in modules if module.startswith(("metaheur_search", "metaheur.core"))] == []


class Tally(NamedTuple):
    calls: np.ndarray
    scale: float


def test_bound_data_is_shared_and_every_call_is_counted():
    @numba.njit
    def spoiling(tally, bits):
        tally.calls[0] += 1
        ones = bits.sum()
        bits[:] = 7
        return tally.scale * ones

    tally = Tally(np.zeros(1, np.int64), -2.0)
    gc.collect()
    result = solve(partial(spoiling, tally), BITS, evaluations=5000)
    assert result.objective == -60
    assert result.evaluations == 5000
    assert tally.calls[0] == 5001


def test_a_function_that_is_declared_for_wider_numbers_gets_those():
    assert solve(numba.njit("f8(i8[:])")(lambda bits: bits.sum()), BITS, evaluations=500).objective == 0


@pytest.mark.filterwarnings("ignore::numba.NumbaPendingDeprecationWarning")
def test_data_that_cannot_be_lent_is_passed_from_python():
    cost = partial(numba.njit(lambda bits, signs: bits[0] * signs[0] + bits[1] * signs[1]), signs=[-1, -2])
    assert solve(cost, BITS, evaluations=500).objective == -3


FACTOR = 1


def test_an_edited_constant_reaches_the_search(monkeypatch):
    cost = numba.njit(lambda bits: FACTOR * bits.sum())
    assert solve(cost, BITS, evaluations=500).solution == {"values": [0] * 30}
    monkeypatch.setitem(globals(), "FACTOR", -1)
    assert solve(cost, BITS, evaluations=500).solution == {"values": [1] * 30}


def failing_near_the_end(bits, fault):
    ones = bits.sum()
    if ones > 3:
        return float(ones)
    if fault == 0:
        raise KeyError("too few")
    return math.nan if fault == 1 else -math.inf


@pytest.mark.parametrize(
    "function", [failing_near_the_end, numba.njit(failing_near_the_end)], ids=["plain", "compiled"]
)
@pytest.mark.parametrize(
    ("fault", "error", "message"),
    [(0, KeyError, "too few"), (1, ValueError, r"NaN for the solution \[[01], "), (2, ValueError, "the cost is -inf")],
)
def test_a_fault_in_the_middle_of_a_search_is_raised_as_itself(function, fault, error, message, capfd):
    with pytest.raises(error, match=message):
        solve(partial(function, fault=fault), BITS, evaluations=5000)
    assert "Exception ignored" not in capfd.readouterr().err


def test_ctrl_c_inside_a_cost_keeps_the_best_so_far():
    met = []

    def cost(bits):
        if len(met) == 40:
            met.append(math.inf)
            raise KeyboardInterrupt
        met.append(bits.sum())
        return met[-1]

    with pytest.raises(KeyboardInterrupt) as interruption:
        solve(cost, BITS, evaluations=5000)
    assert interruption.value.result.objective == min(met)


def test_the_search_ends_at_the_evaluation_that_reaches_the_target():
    result = solve(sum, BITS, overrides={"budget": {"target": 2, "evaluations": 10**6}})
    assert result.stopped == "target"
    assert result.evaluations <= result.trace[-1].evaluations + 1


@pytest.mark.slow
def test_a_search_that_numba_cannot_compile_runs_as_python(caplog):
    def remembering(moves, solution, stream):
        moves.load(solution)
        deltas = {str(move): (moves.delta(move), move, object) for move in [moves.draw(stream) for _ in range(20)]}
        _, move, _ = min(deltas.values(), key=lambda tried: tried[0])
        moves.apply(move)
        moves.store(solution)

    class BestOfTwenty(Improver):
        def improve(self, solutions, run):
            moves = run.problem.neighbourhood()
            specialise(remembering, moves)(moves, solutions[0], run.stream)
            return solutions

    result = solve(sum, BITS, {"preset": "as-given", "improve": BestOfTwenty}, start=[1] * 30)
    assert result.objective == 29
    assert "remembering runs as plain Python" in caplog.text


def test_a_cost_that_suddenly_becomes_slow_does_not_overrun_the_time(monkeypatch):
    calls = []
    seconds = [0.0]
    monkeypatch.setattr("metaheur.jit.clock.now", lambda: seconds[0])

    def cost(bits):
        calls.append(1)
        if len(calls) > 3000:  # each call now takes a second, in which the ticker does not stand still
            seconds[0] += 1
            tick = TICKS[0]
            deadline = time.monotonic() + 0.05
            while TICKS[0] == tick and time.monotonic() < deadline:
                time.sleep(0.002)
        return bits.sum()

    solve(cost, BITS | {"items": 300}, "tabu", seconds=5)
    assert len(calls) < 3050


def test_a_compiled_method_is_refused_with_the_way_to_write_it():
    class Mistaken(Problem):
        def load(self, data):
            self.size = 3

        @numba.njit
        def cost(self, order):
            return order[0]

    with pytest.raises(InputError, match=r"set `self.cost = functools.partial"):
        solve([], Mistaken)
