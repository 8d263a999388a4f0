"""The Gaussian process, once it has seen the observations."""

from dataclasses import replace

import numpy as np

from metaheur.common.arrays import Floats
from metaheur.tuning.model.kernel import Kernel, inverse, matern
from metaheur.tuning.model.observations import Observations


class Process:
    """Predicts a figure of a point's runs, as its mean over all training instances."""

    def __init__(self, kernel: Kernel, features: Floats, observations: Observations) -> None:
        self.kernel = kernel
        self.observations = observations
        self._features = features
        self._scaled = kernel.scaled(features)
        self._bumps = kernel.bumps(features)
        correlations, _ = matern(self._scaled, self._scaled)
        self._precision, _ = inverse(kernel.covariance(correlations, self._bumps, observations))
        self._weights = self._precision @ observations.values

        variances = kernel.variances
        self._amplitude = variances.point + variances.point_by_instance / observations.instance_count
        self._level = observations.level_variance + variances.instance / observations.instance_count

    @property
    def noise(self) -> float:
        """The deviation of a single run from its expected value."""
        return float(self.observations.spread * np.sqrt(self.kernel.variances.noise))

    def predict(self, features: Floats, caution: float = 0.0) -> Floats:
        """The expected values, plus `caution` times their deviations. A negative caution favours unknown points."""
        correlations, _ = matern(self.kernel.scaled(features), self._scaled)
        covariances = self._amplitude * correlations + self._level + self.kernel.bumps(features) @ self._bumps.T
        values = covariances @ self._weights
        if caution:
            explained = ((covariances @ self._precision) * covariances).sum(axis=1)
            prior = self._amplitude + self._level + self.kernel.details.sum()
            values += caution * np.sqrt(np.maximum(prior - explained, 0))
        return self.observations.centre + self.observations.spread * values

    def evidence(self) -> float:
        """The logarithm of how much likelier the observations are with an effect of the point than without."""
        variances = self.kernel.variances
        noise = variances.noise + variances.point_by_instance
        flat_variances = variances._replace(point=0, point_by_instance=0, noise=noise)
        flat = replace(self.kernel, details=np.zeros_like(self.kernel.details), variances=flat_variances)
        loss, _ = self.kernel.loss(self._features, self.observations)
        flat_loss, _ = flat.loss(self._features, replace(self.observations, level_variance=1.0))
        return flat_loss - loss

    def share_explained(self) -> float:
        """The share of the values' variance that it predicts, if each trial in turn is hidden from it."""
        errors = self._weights / self._precision.diagonal()
        return float(1 - np.mean(errors**2))
