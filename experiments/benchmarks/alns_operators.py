"""Operators for the ALNS package, in the manner of its examples, on the same cost functions that we are given.

Flow shop: random and adjacent removal, greedy insertion that scores partial sequences, the same followed by a local
search of insertions, and a start by NEH. The loop over an item's places is Python, or compiled with Numba.
Knapsack: random removal and removal of the worst by profit for weight, and filling at random or by that ratio with
noise. These read the instance's profits and weights, which `lns` is not told.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numba
import numpy as np

from own_cases import Case, Outcome

SHOP_REMOVALS = (2, 5)
SHOP_TEMPERATURES = (6.0, 1.0)
KNAPSACK_REMOVALS = (2, 6)
KNAPSACK_TEMPERATURES = (100.0, 20.0)
KNAPSACK_NOISE = 0.1


@dataclass
class State:
    """A solution as ALNS wants it. The cost is kept, since ALNS asks for it several times."""

    solution: np.ndarray
    cost: float = np.nan
    removed: list[int] = field(default_factory=list)

    def objective(self) -> float:
        return self.cost


def _best_insertion(function: Any, data: tuple, order: np.ndarray, job: int) -> tuple[np.ndarray, float]:
    """The job moves through the sequence by swaps, so that no array is made for a place."""
    trial = np.empty(len(order) + 1, np.int32)
    trial[0] = job
    trial[1:] = order
    best = trial.copy()
    least = function(trial, *data)
    for place in range(len(order)):
        trial[place] = trial[place + 1]
        trial[place + 1] = job
        cost = function(trial, *data)
        if cost < least:
            best = trial.copy()
            least = cost
    return best, least


_compiled_best_insertion = numba.njit(_best_insertion)


@cache
def _compiled_for(function: Any) -> Callable[..., Any]:
    """A function among the arguments would cost Numba some microseconds a call, so it is compiled in."""

    @numba.njit
    def insertion(_: None, data: tuple, order: np.ndarray, job: int) -> tuple[np.ndarray, float]:
        return _compiled_best_insertion(function, data, order, job)

    return insertion


class FlowShop:
    """The operators for a flow shop."""

    temperatures = SHOP_TEMPERATURES

    def __init__(self, case: Case, is_compiled: bool) -> None:
        self.times = case.cost.keywords["times"]
        self.evaluations = 0
        self.insertion = _best_insertion
        self.function = case.cost.func
        if is_compiled:
            self.insertion = _compiled_for(case.cost.func)
            self.function = None
        self.destroy = [self.random_removal, self.adjacent_removal]
        self.repair = [self.greedy_insertion, self.greedy_insertion_and_local_search]

    def start(self, rng: np.random.Generator) -> State:
        longest_first = np.argsort(-self.times.sum(axis=1)).tolist()
        return self.greedy_insertion(State(np.empty(0, np.int32), removed=longest_first), rng)

    def random_removal(self, state: State, rng: np.random.Generator) -> State:
        count = rng.integers(*SHOP_REMOVALS, endpoint=True)
        return self._without(state, rng.permutation(len(state.solution))[:count])

    def adjacent_removal(self, state: State, rng: np.random.Generator) -> State:
        count = rng.integers(*SHOP_REMOVALS, endpoint=True)
        return self._without(state, rng.integers(len(state.solution) - count + 1) + rng.permutation(count))

    def _without(self, state: State, places: np.ndarray) -> State:
        return State(np.delete(state.solution, places), removed=state.solution[places].tolist())

    def greedy_insertion(self, state: State, rng: np.random.Generator) -> State:
        for job in state.removed:
            state = self._insert(state.solution, job)
        return state

    def greedy_insertion_and_local_search(self, state: State, rng: np.random.Generator) -> State:
        state = self.greedy_insertion(state, rng)
        while True:
            cost_before = state.cost
            for job in rng.permutation(state.solution).tolist():
                state = self._insert(state.solution[state.solution != job], job)
            if state.cost == cost_before:
                return state

    def _insert(self, order: np.ndarray, job: int) -> State:
        self.evaluations += len(order) + 1
        return State(*self.insertion(self.function, (self.times,), order, job))


class Knapsack:
    """The operators for a knapsack with several capacities. Every solution that they make is feasible."""

    temperatures = KNAPSACK_TEMPERATURES

    def __init__(self, case: Case, is_compiled: bool) -> None:
        data = case.cost.keywords | getattr(case.problem.get("constraints"), "keywords", {})
        self.weights = data["weights"].T.copy()
        self.capacities = data["capacities"]
        self.ratios = data["profits"] / (self.weights / self.capacities).sum(axis=1)
        self.function = case.cost.func
        self.data = case.data
        self.evaluations = 0
        self.pack = _compiled_pack if is_compiled else _pack
        self.destroy = [self.random_removal, self.worst_removal]
        self.repair = [self.random_filling, self.greedy_filling]

    def start(self, rng: np.random.Generator) -> State:
        return self._fill(State(np.zeros(len(self.ratios), np.int32)), np.argsort(-self.ratios))

    def random_removal(self, state: State, rng: np.random.Generator) -> State:
        return self._unpack(state, rng.permutation(np.flatnonzero(state.solution)), rng)

    def worst_removal(self, state: State, rng: np.random.Generator) -> State:
        worst_first = np.argsort(self._noisy_ratios(rng))
        return self._unpack(state, worst_first[state.solution[worst_first] == 1], rng)

    def _unpack(self, state: State, items: np.ndarray, rng: np.random.Generator) -> State:
        packed = state.solution.copy()
        packed[items[: rng.integers(*KNAPSACK_REMOVALS, endpoint=True)]] = 0
        return State(packed)

    def random_filling(self, state: State, rng: np.random.Generator) -> State:
        return self._fill(state, rng.permutation(len(self.ratios)))

    def greedy_filling(self, state: State, rng: np.random.Generator) -> State:
        return self._fill(state, np.argsort(-self._noisy_ratios(rng)))

    def _noisy_ratios(self, rng: np.random.Generator) -> np.ndarray:
        return self.ratios * rng.normal(1, KNAPSACK_NOISE, len(self.ratios))

    def _fill(self, state: State, items: np.ndarray) -> State:
        packed = state.solution
        self.pack(packed, items, self.weights, self.capacities - packed @ self.weights)
        self.evaluations += 1
        return State(packed, -self.function(packed, *self.data))


def _pack(packed: np.ndarray, items: np.ndarray, weights: np.ndarray, room: np.ndarray) -> None:
    """Pack each item in turn, if it fits."""
    items = items[packed[items] == 0]
    while len(items := items[(weights[items] <= room).all(axis=1)]):
        packed[items[0]] = 1
        room = room - weights[items[0]]
        items = items[1:]


@numba.njit
def _compiled_pack(packed: np.ndarray, items: np.ndarray, weights: np.ndarray, room: np.ndarray) -> None:
    for item in items:
        fits = packed[item] == 0
        for capacity in range(len(room)):
            fits &= weights[item, capacity] <= room[capacity]
        if fits:
            packed[item] = 1
            room -= weights[item]


def run_alns(is_compiled: bool, case: Case, seconds: float, seed: int) -> Outcome:
    """Roulette-wheel selection and annealing, which is cooled by the clock since the iterations are not known."""
    from alns import ALNS
    from alns.select import RouletteWheel

    kind = Knapsack if case.is_binary else FlowShop
    kind(case, is_compiled).start(np.random.default_rng(0))  # compiles
    operators = kind(case, is_compiled)
    rng = np.random.default_rng(seed)
    search = ALNS(rng)
    for operator in operators.destroy:
        search.add_destroy_operator(operator)
    for operator in operators.repair:
        search.add_repair_operator(operator)
    select = RouletteWheel([33, 9, 3, 1], 0.9, len(operators.destroy), len(operators.repair))

    def progress() -> float:
        return (time.perf_counter() - started) / seconds

    def accept(rng: np.random.Generator, best: State, current: State, candidate: State) -> bool:
        first, last = operators.temperatures
        temperature = first * (last / first) ** progress()
        return candidate.cost - current.cost <= temperature * rng.standard_exponential()

    started = time.perf_counter()
    best = search.iterate(operators.start(rng), select, accept, lambda *_: progress() >= 1).best_state
    return Outcome(best.solution, case.sign * best.cost, operators.evaluations, time.perf_counter() - started)
