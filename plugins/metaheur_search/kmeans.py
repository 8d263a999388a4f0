"""The k-means initializer. It has a file to itself because scikit-learn is slow to import."""

import warnings
from typing import Any, Protocol, cast

from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import ThreadpoolController

from metaheur import Floats, Initializer, Ints, Problem, Run, param

_SEED_LIMIT = 2**31

_threads = ThreadpoolController()

# The first call of KMeans sets things up. Making it here keeps that time out of a run's budget.
KMeans(1, n_init=1, random_state=0).fit([[0.0]])


class _HasFeatures(Protocol):
    def features(self) -> Floats:
        """Return a point for each item, one a row."""


class KMeansClusters(Initializer):
    """An initializer that clusters the problem's features into its groups, with scikit-learn's KMeans."""

    needs = ("features",)

    restarts: int = param(1, "Number of runs of KMeans, of which the tightest clustering is kept.", ge=1, le=100)

    def initialize(self, run: Run[Problem, Any]) -> Ints:
        seed = int(run.rng.integers(_SEED_LIMIT))
        model = KMeans(run.problem.groups, n_init=self.restarts, random_state=seed)

        # One thread, since sums taken in another order could give other clusters on another worker.
        with _threads.limit(limits=1), warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # fewer distinct points than groups
            features = cast(_HasFeatures, run.problem).features()
            labels = model.fit_predict(features)
        return labels[None]
