"""Simulated annealing that needs no temperatures. It steers the share of the worsening moves that it accepts."""

import math
from dataclasses import dataclass

import numpy as np

from metaheur import Constructor, Floats, Neighbourhood, Problem, Run, Solutions, Stream, param, uniform
from metaheur_search.metropolis import LARGEST_EXPONENT, NO_COOLING, metropolis
from metaheur_search.walker import MOVES_BETWEEN_ADAPTATIONS, Walker, keep_if_best

K = dict(sweeps=50.0, gamma=0.5, p=0.7, q=0.3, shape=0.75, quench=0.02, gain=0.02, focus=1.0, growth=8, pilots=12)  # noqa

_MOVES_PER_ITEM = 100
_FEWEST_MOVES = 1000
_FIRST_ROUND_PER_ITEM = 50
_STEPS_PER_ROUND = 300
_SHORTEST_STEP = 20
_MOST_ACCEPTANCE = 0.5
_FIRST_TEMPERATURE = 0.1
_MOST_GAIN = 0.02
_STEEPEST_FALL = 0.7


@dataclass
class _Round:
    """One cooling, from the best solution so far."""

    length: float
    evaluations_before: int
    progress_before: float
    is_last: bool = False
    is_quenching: bool = False


class AdaptiveAnnealing(Constructor[None]):
    """Simulated annealing that finds its own temperatures."""

    needs = ("neighbourhood",)

    first_acceptance: float = param(0.15, "First.", gt=0, le=0.5, tune=(0.003, 0.5), log=True)
    last_acceptance: float = param(0.0005, "Last.", gt=0, le=0.5, tune=(1e-5, 0.02), log=True)

    def start(self, run: Run[Problem, None]) -> None:
        self.walker = Walker(run)
        self.temperature = np.zeros(1)
        self.round = self._new_round(_FIRST_ROUND_PER_ITEM * run.encoding.size, run)

    def build(self, run: Run[Problem, None]) -> Solutions:
        moves_left = max(_FEWEST_MOVES, _MOVES_PER_ITEM * run.encoding.size)
        while moves_left > 0 and not run.is_stopped:
            scored = self._step(moves_left, run)
            if scored == 0:
                break
            moves_left -= scored
        return self.walker.take_best()[None]

    def _new_round(self, length: float, run: Run[Problem, None]) -> _Round:
        self._return_to_best(run)
        return _Round(length, run.evaluations, run.progress)

    def _return_to_best(self, run: Run[Problem, None]) -> None:
        best = run.best.solutions[0]
        if run.iteration and tuple(self.walker.best_score) < run.best_key:
            best = self.walker.best.copy()
        if run.allowance(1):
            self.walker.load(best)
        else:
            self.walker.best[:] = best

    def _step(self, most_moves: int, run: Run[Problem, None]) -> int:
        done, length = self._share_done(run)
        if done >= 1 and not self.round.is_last:
            self.round = self._new_round(K["growth"] * self.round.length, run)
            done, length = self._share_done(run)
        count = min(most_moves, self.walker.chunk, max(_SHORTEST_STEP, int(length / _STEPS_PER_ROUND)))
        if done < 1 - K["quench"]:
            acceptance = self._acceptance(done / (1 - K["quench"]), length, run)
            gain = min(_MOST_GAIN, max(acceptance * max(K["gain"], 30 / math.sqrt(length)), 10 / length))
            return self.walker.walk(_steered, count, self.temperature, acceptance, gain)
        if not self.round.is_quenching:
            self.round.is_quenching = True
            self._return_to_best(run)
        return self.walker.walk(metropolis, count, 0.0, NO_COOLING)

    def _share_done(self, run: Run[Problem, None]) -> tuple[float, float]:
        this = self.round
        progress = run.progress
        spent = run.evaluations - this.evaluations_before
        of_rest = (progress - this.progress_before) / max(1e-12, 1 - this.progress_before)
        if of_rest > 0 and spent > 0:
            rest = spent / of_rest
            this.is_last |= rest < K["pilots"] * this.length
            if this.is_last:
                return of_rest, rest
        return spent / this.length, this.length

    def _acceptance(self, done: float, length: float, run: Run[Problem, None]) -> float:
        encoding = run.encoding
        choices = getattr(encoding, "groups", encoding.size)
        sweeps = length / (encoding.size * max(1, choices - 1) ** K["gamma"])
        ample = min(1.0, sweeps / K["sweeps"])
        first = self.first_acceptance * ample ** K["p"]
        last = min(first, self.last_acceptance * ample ** K["q"])
        return first * (last / first) ** (done ** K["shape"])


def _steered(
    moves: Neighbourhood,
    best: Solutions,
    best_score: Floats,
    stream: Stream,
    count: int,
    thermostat: Floats,
    acceptance: float,
    gain: float,
) -> int:
    temperature = thermostat[0]
    for step in range(1, count + 1):
        move = moves.draw(stream)
        delta = moves.delta(move)
        is_accepted = delta <= 0
        if 0 < delta < math.inf:
            temperature = temperature or _FIRST_TEMPERATURE * delta
            chance = 0.0
            if delta < LARGEST_EXPONENT * temperature:
                chance = math.exp(-delta / temperature)
                is_accepted = uniform(stream) < chance
            temperature *= max(_STEEPEST_FALL, 1 + gain * (1 - chance / acceptance))
        if is_accepted and moves.allows(move):
            moves.apply(move)
            keep_if_best(moves, best, best_score)
        if step % MOVES_BETWEEN_ADAPTATIONS == 0:
            moves.adapt()

    thermostat[0] = temperature
    keep_if_best(moves, best, best_score)
    return count
