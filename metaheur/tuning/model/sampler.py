"""The sampler `gp`, which proposes trials in rounds: first the model's favourite, and then probes around it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice

import numpy as np
from scipy.stats import qmc
from threadpoolctl import ThreadpoolController

from metaheur.common.errors import InputError
from metaheur.config.study import Scenario, Study
from metaheur.tuning.model.cube import Cube
from metaheur.tuning.model.model import Model, informative
from metaheur.tuning.model.search import CAUTION, Search
from metaheur.tuning.sampling import Sampler
from metaheur.tuning.schedule import has_short_trials
from metaheur.tuning.trials import Point, Trial

_MOST_OPENING_TRIALS = 24
_MOST_HYPERCUBES = 100
"""Further hypercubes fill the opening, where points of the first are forbidden."""
_LEAST_TRIALS_FOR_A_MODEL = 3
_ROUND_SIZES = (3, 16)
_TRIALS_PER_ROUND_MEMBER = 8
_GROWTH_BETWEEN_FITS = 1.3


@dataclass(frozen=True)
class _Round:
    first: int
    """The number of its first trial."""
    points: list[Point]
    best_score: float | None


class ModelSampler(Sampler):
    """The sampler that learns from every run. It opens with a Latin hypercube.

    A round depends only on the trials before it, so a study that resumes goes on as if it had never stopped.
    """

    def __init__(self, study: Study, scenario: Scenario) -> None:
        super().__init__(study, scenario)
        self._cube = Cube(self.space)
        self._has_short_trials = has_short_trials(study, self.space)
        self._start_count = 1 + len(scenario.other_starts)
        self._round = _Round(0, [], None)
        self._fitted: dict[int, Model] = {}
        """The latest model that had its kernels fitted, by the number of trials that it saw."""
        self._threads = ThreadpoolController()

    def best_score(self, trials: list[Trial]) -> float | None:
        if self._has_short_trials:  # the best of many single runs owes too much to luck
            return self._round_after(trials).best_score
        return super().best_score(trials)

    def estimates(self, trials: list[Trial]) -> dict[int, float]:
        means = super().estimates(trials)
        if self._has_short_trials:
            return means | self._predictions(trials, caution=0)
        return means

    def ranked(self, trials: list[Trial]) -> list[Trial]:
        by_runs = super().ranked(trials)
        if not self._has_short_trials and len(trials) <= self._start_count + len(self._opening):
            return by_runs
        scores = super().estimates(trials) | self._predictions(trials, CAUTION)
        by_model = sorted(by_runs, key=lambda trial: scores[trial.number])
        if self._has_short_trials:
            return by_model
        # Whole trials speak for themselves too, and tell more where the model fits badly.
        in_turn = [trial for pair in zip(by_runs, by_model, strict=True) for trial in pair]
        return list({trial.number: trial for trial in in_turn}.values())

    def _preferred(self, trials: list[Trial], seed: int) -> Iterator[Point]:
        this_round = self._round_after(trials)
        yield from this_round.points[len(trials) - this_round.first :]

    @cached_property
    def _opening(self) -> list[Point]:
        axes = len(self._cube.axes)
        size = min(2 * axes + 4, _MOST_OPENING_TRIALS)
        hypercubes = qmc.LatinHypercube(axes, rng=self.study.sampler_seed)
        drawn = (self._cube.tidied_points(hypercubes.random(size)) for _ in range(_MOST_HYPERCUBES))
        return list(islice(filter(self._can_run, chain.from_iterable(drawn)), size))

    def _round_after(self, trials: list[Trial]) -> _Round:
        """The round to which the next trial belongs."""
        first = self._start_count + len(self._opening)
        if len(trials) < first:
            return _Round(self._start_count, self._opening, super().best_score(trials[: self._start_count]))

        fitted_to = first
        while first + _round_size(first) <= len(trials):
            first += _round_size(first)
            if first >= _GROWTH_BETWEEN_FITS * fitted_to:
                fitted_to = first
        if self._round.first != first:
            with self._threads.limit(limits=1):  # the workers need the cores
                self._round = self._new_round(trials[:first], fitted_to)
        return self._round

    def _new_round(self, trials: list[Trial], fitted_to: int) -> _Round:
        if len(informative(trials[:fitted_to], self._cube)) < _LEAST_TRIALS_FOR_A_MODEL:
            return _Round(len(trials), [], None)
        if fitted_to not in self._fitted:
            self._fitted = {fitted_to: self._model(trials[:fitted_to])}
        model = self._model(trials, like=self._fitted[fitted_to])

        points = self._search(model, self.space.allows, len(trials))
        if not all(map(self._can_run, points)):  # asking that of every step of the search is slow
            points = self._search(model, self._can_run, len(trials))
        return _Round(len(trials), points, model.best_score())

    def _search(self, model: Model, is_valid: Callable[[Point], bool], number: int) -> list[Point]:
        rng = np.random.default_rng([self.study.sampler_seed, number])
        search = Search(model, is_valid, rng)
        return [search.favourite(), *search.probes()[: _round_size(number)]]

    def _can_run(self, point: Point) -> bool:
        try:
            self.scenario.config_at(point)
        except InputError:
            return False
        return True

    def _model(self, trials: list[Trial], like: Model | None = None) -> Model:
        return Model(self._cube, trials, len(self.scenario.training), like)

    def _predictions(self, trials: list[Trial], caution: float) -> dict[int, float]:
        """The score that a model of all trials gives to each that is inside the space, and has not failed."""
        known = informative(trials, self._cube)
        if len(known) < _LEAST_TRIALS_FOR_A_MODEL:
            return {}
        with self._threads.limit(limits=1):
            model = self._model(known)
            scores = model.scores(self._cube.positions(trial.point for trial in known), caution)
        if model.is_flat:  # so that the start wins the tie
            return {}
        pairs = zip(known, scores.tolist(), strict=True)
        return {trial.number: score for trial, score in pairs if trial.state != "failed"}


def _round_size(trial_count: int) -> int:
    """Rounds grow with the study, since a few more trials then change the model less."""
    smallest, largest = _ROUND_SIZES
    return min(largest, max(smallest, trial_count // _TRIALS_PER_ROUND_MEMBER))
