"""CMA-ES with restarts (IPOP, by Auger and Hansen, and BIPOP, by Hansen)."""

from typing import Any, Literal

from metaheur import Batch, Constructor, Floats, Problem, Reals, Run, Update, param
from metaheur_search.continuous.box import Box
from metaheur_search.continuous.gaussian import Gaussian, largest_population, library, usual_population
from metaheur_search.continuous.updating import tell_memory

Regimes = Literal["bipop", "ipop", "local"]

_MOST_VARIABLES_WITH_FULL_COVARIANCE = 100
_SMALLEST_LOCAL_SIGMA = 0.01
"""As a share of the usual step size."""
_RETREAT = 0.25
_LEAST_SIGMA = 1e-12


class SearchDistribution:
    """The memory of CMA-ES: the present normal distribution, and the plan of its restarts.

    A large restart has a greater population than the last, and a random mean. A small one has a small population and
    a random, smaller step size. Its mean is in turn a random point and the run's best solution.
    """

    regimes: Regimes = "bipop"
    """Which restarts to make: large ones (`ipop`), small ones (`local`), or both for equal numbers of evaluations."""
    growth = 2.0
    """The factor by which each large restart enlarges the population."""

    def __init__(self, run: Run[Any, Any], settings: "CmaSamples") -> None:
        self.box = Box(run.encoding)
        self.restarts = 0
        """How often the distribution has started afresh."""
        self._sigma = settings.sigma
        self._is_diagonal = _is_diagonal(settings.covariance, self.box.size)
        self._first_population = settings.population or usual_population(self.box.size)
        self._large_population = self._first_population
        self._small_restarts = 0
        self._lead_of_large = 0  # how many more evaluations the large restarts have had than the small ones
        self._is_large = True
        self._retreat_sigma = 0.0  # the step size to try if the first generation shows no way
        self._begin_at_best(self._sigma, self._first_population, run)

    def ask(self, run: Run[Any, Any]) -> Floats:
        """The solutions to score next."""
        return self.box.solutions(self.gaussian.ask())

    def tell(self, batch: Batch, run: Run[Any, Any]) -> None:
        """Learn from the scores of those solutions. A generation that the budget cut short teaches nothing."""
        if len(batch) != self.gaussian.population:
            return
        self._lead_of_large += len(batch) if self._is_large else -len(batch)

        if self._retreat_sigma > _LEAST_SIGMA and _is_plateau_above(batch, run.best):
            # At this distance all around the best solution is forbidden, or has one penalty. So look closer.
            self._begin_at_best(self._retreat_sigma, self.gaussian.population, run)
            return
        self._retreat_sigma = 0.0

        self.gaussian.tell(batch, run.best.key())
        if self.gaussian.has_converged:
            self._restart(run)

    def _restart(self, run: Run[Any, Any]) -> None:
        self.restarts += 1
        is_turn_of_large = self.regimes == "bipop" and self._lead_of_large <= 0
        self._is_large = self.regimes == "ipop" or is_turn_of_large
        if self._is_large:
            self._restart_large(run)
        else:
            self._restart_small(run)

    def _restart_large(self, run: Run[Any, Any]) -> None:
        limit = max(self._first_population, largest_population(self.box, self._is_diagonal))
        self._large_population = min(round(self.growth * self._large_population), limit)
        self._begin(self.box.random(1, run.rng)[0], self._sigma, self._large_population, run)

    def _restart_small(self, run: Run[Any, Any]) -> None:
        self._small_restarts += 1
        sigma = self._sigma * _SMALLEST_LOCAL_SIGMA ** run.rng.random()
        most_growth = max(1, self._large_population / self._first_population / 2)
        population = int(self._first_population * most_growth ** (run.rng.random() ** 2))
        if self._small_restarts % 2:
            self._begin(self.box.random(1, run.rng)[0], sigma, population, run)
        else:
            self._begin_at_best(sigma, population, run)

    def _begin_at_best(self, sigma: float, population: int, run: Run[Any, Any]) -> None:
        self._begin(self.box.points(run.best.solutions)[0], sigma, population, run)
        self._retreat_sigma = _RETREAT * sigma

    def _begin(self, mean: Floats, sigma: float, population: int, run: Run[Any, Any]) -> None:
        self.gaussian = Gaussian(self.box, mean, sigma, population, self._is_diagonal, run.rng)
        self._retreat_sigma = 0.0


def _is_plateau_above(batch: Batch, best: Batch) -> bool:
    """Whether all solutions have one score, which is worse than the best."""
    keys = {batch.key(row) for row in range(len(batch))}
    return len(keys) == 1 and batch.key() > best.key()


def _is_diagonal(covariance: str, size: int) -> bool:
    if covariance == "auto":
        return size > _MOST_VARIABLES_WITH_FULL_COVARIANCE
    return covariance == "diagonal" and size > 1


class CmaSamples(Constructor[SearchDistribution]):
    """The samples of CMA-ES: a generation from a normal distribution, which begins at the best initial solution."""

    encodings = (Reals,)

    sigma: float = param(
        0.2, "First step size σ, as a share of each variable's range.", ge=1e-15, le=1, tune=(0.02, 0.5), log=True
    )
    population: int | None = param(
        None,
        "Number λ of samples in a generation before the first restart. By default 4 + 3 ln n for n variables.",
        ge=4,
        le=10_000,
        tune=(6, 100),
        log=True,
    )
    covariance: Literal["auto", "full", "diagonal"] = param(
        "auto", "Whether to learn how variables interact (`full`) or only their scales. `auto` is full up to 100."
    )

    def check_fit(self, problem: Problem) -> None:
        library()

    def start(self, run: Run[Problem, SearchDistribution]) -> None:
        run.memory = SearchDistribution(run, self)

    def build(self, run: Run[Problem, SearchDistribution]) -> Floats:
        return run.memory.ask(run)


class CmaAdaptation(Update[SearchDistribution]):
    """The update of CMA-ES: it moves the mean towards the better samples, and adapts step size and covariance.

    A distribution that has converged starts afresh.
    """

    encodings = (Reals,)

    restarts: Regimes = param(
        "bipop",
        "`ipop` restarts with ever larger populations, `local` with small ones and small steps, and `bipop` with both.",
        tune=["bipop", "ipop", "local"],
    )
    growth: float = param(
        2.0, "Factor by which each large restart enlarges the population.", ge=1, le=10, tune=(1.5, 4)
    )

    def start(self, run: Run[Problem, SearchDistribution]) -> None:
        run.memory.regimes = self.restarts
        run.memory.growth = self.growth

    def update(self, batch: Batch, run: Run[Problem, SearchDistribution]) -> None:
        tell_memory(batch, run)
