"""Differential evolution with success-history adaptation (SHADE, by Tanabe and Fukunaga)."""

import math
from typing import Any, Literal, NamedTuple

import numpy as np

from metaheur import (
    Batch,
    Constructor,
    Floats,
    Ints,
    Problem,
    Reals,
    Run,
    Stream,
    Update,
    below,
    inline,
    kernel,
    param,
    uniform,
)
from metaheur_search.continuous.draws import cauchy, normal
from metaheur_search.continuous.restarting_population import RestartingPopulation
from metaheur_search.continuous.updating import tell_memory

_SPREAD = 0.1
"""How far F and CR are scattered around the remembered values."""
_ADAPTED = -1.0
"""Stands in a kernel for an F or CR that is not fixed."""


class Controls(NamedTuple):
    """Pairs of a scale factor F and a crossover rate CR."""

    scale: Floats
    crossover: Floats


class DifferentialPopulation(RestartingPopulation):
    """The memory of differential evolution: its population, the members that were replaced, and good F and CR."""

    history_size = 6
    """For how many generations the successful F and CR are remembered."""

    def __init__(self, run: Run[Any, Any], settings: "DifferentialTrials") -> None:
        self.settings = settings
        usual_size = min(100, 10 + 4 * run.encoding.size)
        super().__init__(run, settings.population or usual_size)

    def forget_successes(self) -> None:
        """Begin a history of `history_size` entries, all in the middle of the range."""
        self.history = Controls(np.full(self.history_size, 0.5), np.full(self.history_size, 0.5))
        self._oldest_entry = 0

    def _begin(self) -> None:
        super()._begin()
        self.forget_successes()
        self.controls = Controls(np.empty(self.size), np.empty(self.size))
        self._archive = np.empty((self.size, self.box.size))
        self._archived = 0

    def _window(self) -> int:
        return 20 + 2 * self.box.size

    def _offspring(self, run: Run[Any, Any]) -> Floats:
        settings = self.settings
        _draw_controls(self.history, _fixed(settings.scale), _fixed(settings.crossover), self.controls, run.stream)

        trials = np.empty((self.size, self.box.size))
        members = self.members.solutions
        if settings.strategy == "rand":
            mutate_random(members, self.controls.scale, trials, run.stream)
        else:
            leaders = self.order[: max(2, round(settings.greediness * self.size))]
            archive = self._archive[: self._archived]
            mutate_towards_best(members, leaders, archive, self.controls.scale, trials, run.stream)
        cross(members, self.controls.crossover, self.box.low, self.box.high, trials, run.stream)
        return trials

    def _select(self, offspring: Batch, run: Run[Any, Any]) -> None:
        members = self.members
        gains = np.zeros(self.size)
        self._archived = _replace_parents(
            (members.solutions, members.violation, members.cost),
            (offspring.solutions, offspring.violation, offspring.cost),
            self._archive,
            self._archived,
            gains,
            run.stream,
        )
        self.order = members.ranking()
        if remember_successes(self.controls, gains, self.history, self._oldest_entry):
            self._oldest_entry = (self._oldest_entry + 1) % self.history_size


class DifferentialTrials(Constructor[DifferentialPopulation]):
    """Differential evolution's trial solutions: one for each member, from scaled differences between members.

    A mutant is crossed with its member variable by variable. A value beyond a bound is put halfway between that bound
    and the member's. Unless they are fixed, each trial draws its F and CR near values that lately succeeded.
    """

    encodings = (Reals,)

    population: int | None = param(
        None,
        "Number of members before the first restart. By default 10 + 4n for n variables, and at most 100.",
        ge=4,
        le=10_000,
        tune=(10, 200),
        log=True,
    )
    strategy: Literal["current-to-pbest", "rand"] = param(
        "current-to-pbest",
        "The mutant of x: x + F(leader − x) + F(a − b), or for `rand` a + F(b − c), with random members a, b and c.",
        tune=["current-to-pbest", "rand"],
    )
    greediness: float = param(
        0.15,
        "Share p of the best members, from which `current-to-pbest` draws a leader.",
        gt=0,
        le=1,
        tune=(0.05, 0.5),
        varies=True,
    )
    scale: float | None = param(None, "A fixed scale factor F. By default it adapts.", gt=0, le=2, varies=True)
    crossover: float | None = param(
        None,
        "A fixed crossover rate CR: a variable's chance to come from the mutant. By default it adapts.",
        ge=0,
        le=1,
        varies=True,
    )

    def start(self, run: Run[Problem, DifferentialPopulation]) -> None:
        run.memory = DifferentialPopulation(run, self)

    def build(self, run: Run[Problem, DifferentialPopulation]) -> Floats:
        return run.memory.ask(run)


class DifferentialSelection(Update[DifferentialPopulation]):
    """Differential evolution's selection: a trial replaces its own member unless it is worse.

    The F and CR of the trials that were better are remembered. A population that has converged starts afresh.
    """

    encodings = (Reals,)

    history: int = param(
        DifferentialPopulation.history_size,
        "Number of generations whose successful F and CR are remembered.",
        ge=1,
        le=10_000,
        tune=(2, 100),
        log=True,
    )
    growth: float = param(2.0, "Factor by which each restart enlarges the population.", ge=1, le=10, tune=(1, 3))

    def start(self, run: Run[Problem, DifferentialPopulation]) -> None:
        run.memory.growth = self.growth
        run.memory.history_size = self.history
        run.memory.forget_successes()

    def update(self, batch: Batch, run: Run[Problem, DifferentialPopulation]) -> None:
        tell_memory(batch, run)


def _fixed(value: float | None) -> float:
    if value is None:
        return _ADAPTED
    return value


@kernel(allocates=False)
def _draw_controls(history: Controls, scale: float, crossover: float, controls: Controls, stream: Stream) -> None:
    """Give each trial its F and CR: the fixed ones, or else random ones near an entry of the history."""
    for trial in range(len(controls.scale)):
        entry = below(stream, len(history.scale))
        drawn_scale = scale
        while drawn_scale <= 0:
            drawn_scale = min(1.0, history.scale[entry] + _SPREAD * cauchy(stream))
        controls.scale[trial] = drawn_scale

        drawn_crossover = crossover
        if crossover == _ADAPTED:
            drawn_crossover = history.crossover[entry] + _SPREAD * normal(stream)
        controls.crossover[trial] = min(1.0, max(0.0, drawn_crossover))


@inline
def _other_than(stream: Stream, count: int, first: int, second: int, third: int) -> int:
    while True:
        drawn = below(stream, count)
        if drawn != first and drawn != second and drawn != third:
            return drawn


@kernel(allocates=False)
def mutate_random(members: Floats, scales: Floats, mutants: Floats, stream: Stream) -> None:
    """DE/rand/1: each mutant is a + F(b − c), for three other members."""
    count, size = members.shape
    for row in range(count):
        base = _other_than(stream, count, row, row, row)
        plus = _other_than(stream, count, row, base, base)
        minus = _other_than(stream, count, row, base, plus)
        for variable in range(size):
            difference = members[plus, variable] - members[minus, variable]
            mutants[row, variable] = members[base, variable] + scales[row] * difference


@kernel(allocates=False)
def mutate_towards_best(
    members: Floats, leaders: Ints, archive: Floats, scales: Floats, mutants: Floats, stream: Stream
) -> None:
    """DE/current-to-pbest/1: the mutant of x is x + F(leader − x) + F(a − b), where b may be a replaced member."""
    count, size = members.shape
    for row in range(count):
        leader = leaders[below(stream, len(leaders))]
        plus = _other_than(stream, count, row, row, row)
        minus = _other_than(stream, count + len(archive), row, plus, plus)
        subtracted = members[minus] if minus < count else archive[minus - count]
        scale = scales[row]
        for variable in range(size):
            pull = members[leader, variable] - members[row, variable]
            difference = members[plus, variable] - subtracted[variable]
            mutants[row, variable] = members[row, variable] + scale * (pull + difference)


@kernel(allocates=False)
def cross(members: Floats, rates: Floats, low: Floats, high: Floats, mutants: Floats, stream: Stream) -> None:
    """Turn the mutants into trials by binomial crossover, in which at least one variable stays the mutant's."""
    count, size = members.shape
    for row in range(count):
        forced = below(stream, size)
        rate = rates[row]
        for variable in range(size):
            own = members[row, variable]
            value = mutants[row, variable]
            if value < low[variable]:
                value = own + (low[variable] - own) / 2
            elif value > high[variable]:
                value = own + (high[variable] - own) / 2
            is_taken = (uniform(stream) < rate) | (variable == forced)
            mutants[row, variable] = value if is_taken else own


@kernel(allocates=False)
def _replace_parents(
    members: tuple[Floats, Floats, Floats],
    trials: tuple[Floats, Floats, Floats],
    archive: Floats,
    archived: int,
    gains: Floats,
    stream: Stream,
) -> int:
    """Put each trial that is no worse in its member's place, and note what it gained. Returns the archive's length.

    Members and trials are given as their points, violations and costs.
    """
    points, violations, costs = members
    trial_points, trial_violations, trial_costs = trials
    for row in range(min(len(costs), len(trial_costs))):
        key = (violations[row], costs[row])
        trial_key = (trial_violations[row], trial_costs[row])
        if trial_key > key:
            continue

        if trial_key < key:
            gains[row] = violations[row] - trial_violations[row]
            if gains[row] == 0:
                gains[row] = costs[row] - trial_costs[row]
            place = archived if archived < len(archive) else below(stream, archived)
            archived = max(archived, place + 1)
            for variable in range(points.shape[1]):
                archive[place, variable] = points[row, variable]

        violations[row], costs[row] = trial_key
        for variable in range(points.shape[1]):
            points[row, variable] = trial_points[row, variable]
    return archived


@kernel(allocates=False)
def remember_successes(controls: Controls, gains: Floats, history: Controls, entry: int) -> bool:
    """Write the Lehmer mean of F and the mean of CR, weighted by gain, into the history. Returns whether it did."""
    largest = 0.0
    for gain in gains:
        if math.isfinite(gain):  # to replace a forbidden member says nothing about F and CR
            largest = max(largest, gain)
    if largest == 0:
        return False

    weights = 0.0
    scales = 0.0
    squared_scales = 0.0
    crossovers = 0.0
    for trial in range(len(gains)):
        if math.isfinite(gains[trial]):
            weight = gains[trial] / largest
            weights += weight
            scales += weight * controls.scale[trial]
            squared_scales += weight * controls.scale[trial] ** 2
            crossovers += weight * controls.crossover[trial]
    history.scale[entry] = squared_scales / scales
    history.crossover[entry] = crossovers / weights
    return True
