"""Which steps each trial of a race runs: all of the study's, or only a few."""

from collections.abc import Iterator, Set
from itertools import count, filterfalse, islice
from typing import NamedTuple

import numpy as np

from metaheur.config.space import Space
from metaheur.config.study import Case, Scenario, Study

_FIRST_FRESH_SEED = 4_000_001
_TRIALS_PER_DOUBLING = 150
_TRIALS_PER_STEP = 6
"""So many short trials run the same step, which lets the model tell a lucky seed from a good point."""
_MOST_POINTS_OF_A_SMALL_SPACE = 100


class Step(NamedTuple):
    """One instance with one seed. Trials are compared step by step."""

    case: Case
    seed: int


def has_short_trials(study: Study, space: Space) -> bool:
    """Whether the study spends its runs on many short trials, which pays where a model pools them."""
    if study.sampler != "gp" or not study.racing:
        return False
    if space.is_finite and not any(islice(space.grid(), _MOST_POINTS_OF_A_SMALL_SPACE, None)):
        return False
    if study.trials is None:
        return bool(study.runs or study.time)
    return study.runs is not None and study.runs <= study.trials


class Schedule:
    """The steps of a race, by number: every instance with the first seed, then with the second, and so on.

    After the study's own seeds come the steps of short trials, without end. Each has a fresh seed, since a seed's luck
    may carry over from one instance to another.
    """

    def __init__(self, study: Study, scenario: Scenario) -> None:
        self._study = study
        self._cases = scenario.training
        self._start_count = 1 + len(scenario.other_starts)
        self._fresh_seeds: list[int] = []
        self._unused_seeds = filterfalse(set(study.seeds).__contains__, count(_FIRST_FRESH_SEED))
        self.has_short_trials = has_short_trials(study, scenario.space)
        self.whole = len(study.seeds) * len(self._cases)
        """The number of steps of a whole trial."""

    def __getitem__(self, step: int) -> Step:
        seed_index, case_index = divmod(step, len(self._cases))
        if step < self.whole:
            return Step(self._cases[case_index], self._study.seeds[seed_index])
        while len(self._fresh_seeds) <= step - self.whole:
            self._fresh_seeds.append(next(self._unused_seeds))
        return Step(self._cases[case_index], self._fresh_seeds[step - self.whole])

    def is_start(self, number: int) -> bool:
        """Whether the trial of this number is a starting configuration. Those always run whole."""
        return number < self._start_count

    def is_short(self, number: int) -> bool:
        """Whether the trial of this number runs only a few steps."""
        return self.has_short_trials and not self.is_start(number)

    def steps_of(self, number: int, taken: Set[int]) -> list[int]:
        """A trial's steps, in order. `taken` are those that earlier trials of the same configuration have."""
        if not self.is_short(number):
            return list(self._shuffled(number))
        unused = (step for step in self._in_rotation(number) if step not in taken)
        return list(islice(unused, _length(number)))

    def _shuffled(self, number: int) -> Iterator[int]:
        """Each whole trial meets the instances in an order of its own, and all of them before any second seed."""
        rng = np.random.default_rng([self._study.sampler_seed, number])
        case_count = len(self._cases)
        for seed_index in rng.permutation(len(self._study.seeds)).tolist():
            for case_index in rng.permutation(case_count).tolist():
                yield seed_index * case_count + case_index

    def _in_rotation(self, number: int) -> Iterator[int]:
        """Each short trial goes on with the instance after that on which the one before it ended."""
        case_count = len(self._cases)
        runs_before = sum(map(_length, range(number)))
        laps = runs_before // (_TRIALS_PER_STEP * case_count)
        return count(self.whole + laps * case_count + runs_before % case_count)


def _length(number: int) -> int:
    """Short trials lengthen, so that their number, and with it the model's cost, grows slowly."""
    return 1 << (number // _TRIALS_PER_DOUBLING)
