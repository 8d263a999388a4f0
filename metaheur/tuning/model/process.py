"""The Gaussian process, once it has seen the observations."""

import numpy as np

from metaheur.common.arrays import Floats
from metaheur.tuning.model.kernel import LEVEL_VARIANCE, Kernel, correlations_of, inverse
from metaheur.tuning.model.observations import Observations


class Process:
    """Predicts a point's mean value over all training instances. Less is better."""

    def __init__(self, kernel: Kernel, features: Floats, observations: Observations) -> None:
        self.kernel = kernel
        self.observations = observations
        self._scaled = kernel.scaled(features)
        correlations = correlations_of(self._scaled, self._scaled)
        self._precision, _ = inverse(kernel.covariance(correlations, observations))
        self._weights = self._precision @ observations.values

        variances = kernel.variances
        self._amplitude = variances.point + variances.point_by_instance / observations.instance_count
        self._level = LEVEL_VARIANCE + variances.instance / observations.instance_count

    @property
    def noise(self) -> float:
        """The deviation of a single run from its expected value."""
        return float(np.sqrt(self.kernel.variances.noise))

    def predict(self, features: Floats, caution: float = 0.0) -> Floats:
        """The expected values, plus `caution` times their deviations. A negative caution favours unknown points."""
        correlations = correlations_of(self.kernel.scaled(features), self._scaled)
        covariances = self._amplitude * correlations + self._level
        means = covariances @ self._weights
        if not caution:
            return means
        explained = ((covariances @ self._precision) * covariances).sum(axis=1)
        variances = np.maximum(self._amplitude + self._level - explained, 0)
        return means + caution * np.sqrt(variances)

    def share_explained(self) -> float:
        """The share of the values' variance that it predicts, if each trial in turn is hidden from it."""
        errors = self._weights / self._precision.diagonal()
        return float(1 - np.mean(errors**2))
