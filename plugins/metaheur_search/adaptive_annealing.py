"""Simulated annealing that needs no temperatures. It steers the share of the worsening moves that it accepts.

The constants were chosen by measurement on 18 instances of many kinds, at 1,000 to 600,000 evaluations.
"""

import math
from collections import Counter

import numpy as np

from metaheur import Constructor, Floats, Neighbourhood, Problem, Run, Solutions, Stream, param, uniform
from metaheur_search.cooling_rounds import Round
from metaheur_search.metropolis import LARGEST_EXPONENT
from metaheur_search.walker import MOVES_BETWEEN_ADAPTATIONS, Walker, keep_if_best

_MOVES_PER_ITEM = 100
_FEWEST_MOVES = 1000
_FIRST_ROUND_PER_ITEM = 50

_STEPS_PER_ROUND = 300
"""A step has one target of acceptance."""
_SHORTEST_STEP = 20
_QUENCH = 0.02
"""This last share of a round is a descent from the best solution."""
_EARLY_FALL = 0.75
"""Below 1, this exponent makes the acceptance fall faster at first, which leaves more time for the cold end."""

_USUAL_SWEEPS = 50
"""A round of this many evaluations, times size × √alternatives, begins at `first_acceptance`."""
_HEAT_BY_LENGTH = 0.3
"""The first acceptance grows with this power of a round's length, since a short round has no time to be hot."""
_MOST_HEAT = 2.5
_MOST_ACCEPTANCE = 0.6

_SLIGHT_SHARE = 0.01
_SLIGHT_UNTIL = 0.8
"""After this share of a round, even the slightest changes are annealed."""

_FIRST_TEMPERATURE = 0.1
"""A share of the first worsening that is met."""
_STEEPEST_FALL = 0.7
_MOST_GAIN = 0.02


class AdaptiveAnnealing(Constructor[None]):
    """Simulated annealing that finds its own temperatures, and fits its cooling to the budget.

    It steers the temperature so that a falling share of the worsening moves is accepted. It cools in rounds, each from
    the best solution so far, of which the last takes most of the budget.
    """

    needs = ("neighbourhood",)

    first_acceptance: float = param(
        0.1,
        "Share of the worsening moves that is accepted as a round begins: less in short rounds, more in long ones.",
        gt=0,
        le=0.5,
        tune=(0.003, 0.5),
        log=True,
        varies=True,
    )
    last_acceptance: float = param(
        0.0005,
        "Share of the worsening moves that is accepted as a round ends.",
        gt=0,
        le=0.5,
        tune=(1e-5, 0.02),
        log=True,
        varies=True,
    )

    def start(self, run: Run[Problem, None]) -> None:
        self.walker = Walker(run)
        self.thermostat = np.zeros(1)  # the temperature, in an array so that compiled code can change it
        self.round = Round(_FIRST_ROUND_PER_ITEM * run.encoding.size, run.evaluations, run.progress)
        self.is_quenching = False
        self.summed_shares: Counter[str] = Counter()

    def build(self, run: Run[Problem, None]) -> Solutions:
        if not run.allowance(1):
            return run.best.solutions.copy()
        if run.iteration == 1:
            self.walker.load(run.best.solutions[0])

        moves = max(_FEWEST_MOVES, _MOVES_PER_ITEM * run.encoding.size)
        made = 0
        evaluations_before = run.evaluations
        while made < moves and run.allowance(1) and not run.is_stopped:
            self._follow_rounds(_progress(run, made / moves), run)
            step = max(_SHORTEST_STEP, int(self.round.length / _STEPS_PER_ROUND))
            count = min(step, moves - made, self.walker.chunk)
            acceptance = self._acceptance(run)
            gain = _gain(acceptance, self.round.length)
            made += self.walker.walk(_anneal, count, made, self.thermostat, acceptance, gain, self._slight(run))

        if made == moves and run.evaluations == evaluations_before:  # such as when every range is a single value
            run.stop("no move is possible")
        if self.walker.is_standard:
            self.summed_shares.update(self.walker.moves.shares)
        return self.walker.take_best()[None]

    def finish(self, run: Run[Problem, None]) -> None:
        total = self.summed_shares.total()
        for name, share in self.summed_shares.items():
            run.metrics[f"share_{name}"] = round(share / total, 3)

    def _follow_rounds(self, progress: float, run: Run[Problem, None]) -> None:
        """Begin the next round, or this one's quench, when it is due. Both start from the best solution."""
        self.round.advance(run.evaluations, progress)
        if self.round.is_over:
            self.round = self.round.following(run.evaluations, progress)
            self._return_to_best(run)
        was_quenching = self.is_quenching
        self.is_quenching = self.round.done >= 1 - _QUENCH
        if self.is_quenching and not was_quenching:
            self._return_to_best(run)

    def _return_to_best(self, run: Run[Problem, None]) -> None:
        best = run.best.solutions[0]
        if tuple(self.walker.best_score) < run.best_key:  # the run does not yet know what this iteration has found
            best = self.walker.best.copy()
        self.walker.load(best)

    def _acceptance(self, run: Run[Problem, None]) -> float:
        """The share of the worsening moves that is to be accepted now."""
        if self.is_quenching:
            return 0.0
        sweeps = self.round.length / (run.encoding.size * math.sqrt(run.encoding.alternatives))
        heat = min(_MOST_HEAT, (sweeps / _USUAL_SWEEPS) ** _HEAT_BY_LENGTH)
        first = min(_MOST_ACCEPTANCE, heat * self.first_acceptance)
        last = min(first, self.last_acceptance)
        cooled = (self.round.done / (1 - _QUENCH)) ** _EARLY_FALL
        return first * (last / first) ** cooled

    def _slight(self, run: Run[Problem, None]) -> float:
        """The size of the worsenings that are only rounding or a tie-break. Steering by those would freeze the rest.

        A penalty inflates the gain since the start, and an offset the cost, so the smaller of the two is the measure.
        """
        _, cost = run.best_key
        if self.round.done > _SLIGHT_UNTIL or cost == math.inf:
            return 0.0
        gained = abs(run.trace[0].objective - run.trace[-1].objective)
        return _SLIGHT_SHARE * min(gained, abs(cost)) / run.encoding.size


def _progress(run: Run[Problem, None], share_of_iteration: float) -> float:
    """As `run.progress`, but it counts only the part of the present iteration that is done."""
    budget = run.budget
    of_iterations = (run.iteration - 1 + share_of_iteration) / (budget.iterations or math.inf)
    of_evaluations = run.evaluations / (budget.evaluations or math.inf)
    of_time = run.seconds / (budget.seconds or math.inf)
    return min(1.0, max(of_iterations, of_evaluations, of_time))


def _gain(acceptance: float, length: float) -> float:
    """The share by which a hopeless move raises the temperature. A short round has to steer harder, to keep up."""
    for_each_acceptance = max(0.02, 30 / math.sqrt(length))
    return min(_MOST_GAIN, max(acceptance * for_each_acceptance, 10 / length))


def _anneal(
    moves: Neighbourhood,
    best: Solutions,
    best_score: Floats,
    stream: Stream,
    count: int,
    made_before: int,
    thermostat: Floats,
    acceptance: float,
    gain: float,
    slight: float,
) -> int:
    """Follow the Metropolis rule for `count` moves. This is a search for a `Walker`.

    A worsening move raises the temperature if its chance is below `acceptance`, and lowers it if its chance is above.
    One that worsens by no more than `slight` has no say.
    """
    temperature = thermostat[0]
    for step in range(made_before + 1, made_before + count + 1):
        move = moves.draw(stream)
        delta = moves.delta(move)
        is_accepted = delta <= 0
        if 0 < delta < math.inf and acceptance > 0:
            if temperature == 0:
                temperature = _FIRST_TEMPERATURE * delta
            chance = 0.0
            if delta < LARGEST_EXPONENT * temperature:
                chance = math.exp(-delta / temperature)
                is_accepted = uniform(stream) < chance
            if delta > slight:
                temperature *= max(_STEEPEST_FALL, 1 + gain * (1 - chance / acceptance))

        if is_accepted and moves.allows(move):
            moves.apply(move)
            keep_if_best(moves, best, best_score)
        if step % MOVES_BETWEEN_ADAPTATIONS == 0:
            moves.adapt()

    thermostat[0] = temperature
    keep_if_best(moves, best, best_score)  # after `take_best`, there must be a best even if no move was made
    return count
