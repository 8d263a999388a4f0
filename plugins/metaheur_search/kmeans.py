"""The paper's initializer. It has a file to itself because scikit-learn is slow to import."""

import warnings
from typing import Any

from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import ThreadpoolController

from metaheur import Ints, Part, Run, param

_threads = ThreadpoolController()
KMeans(1, n_init=1, random_state=0).fit([[0.0]])  # its first call sets things up, which should not cost a run its time


class KMeansClusters(Part):
    """Clusters the problem's features into its groups, with scikit-learn's KMeans."""

    needs = ("features",)

    restarts: int = param(1, "Runs of KMeans, of which the tightest is kept.", ge=1, le=100)

    def initialize(self, run: Run[Any, Any]) -> Ints:
        model = KMeans(run.problem.groups, n_init=self.restarts, random_state=int(run.rng.integers(2**31)))
        # One thread, since sums taken in another order could give other clusters on another worker.
        with _threads.limit(limits=1), warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # fewer distinct points than groups
            return model.fit_predict(run.problem.features())[None]
