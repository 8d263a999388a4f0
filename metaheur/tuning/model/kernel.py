"""The covariance of the Gaussian process, and the fit of its settings to the observations.

A trial's value is the sum of five things: the effect of its point, a further effect of the point that differs between
instances, an effect of each instance, an effect of each step, and the noise of single runs.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize
from scipy.linalg import lapack

from metaheur.common.arrays import Floats, Ints
from metaheur.tuning.model.observations import Observations

LEVEL_VARIANCE = 1.0
"""The variance of the level that all values share."""

_UNCORRELATED_SQUARE = 100
"""A cap on squared distances, past which correlations would be so tiny as to slow the arithmetic."""
_FIT_OPTIONS = {"maxiter": 40, "ftol": 1e-4}
_LENGTH_BOUNDS = (-4, 5)
_BEND_BOUNDS = (-8, 8)
_VARIANCE_BOUNDS = (-11, 7)


class Variances(NamedTuple):
    """How much each of the five effects varies."""

    point: float
    point_by_instance: float
    instance: float
    step: float
    noise: float


# The settings have normal priors: the logarithms of lengths and variances, and the bends themselves.
_USUAL_VARIANCES = Variances(point=1, point_by_instance=0.03, instance=0.03, step=0.03, noise=0.1)
_LOG_VARIANCE_SPREADS = (1.5, 2, 2, 2, 2)
_USUAL_LENGTH_PER_DIAGONAL = 0.33
_LOG_LENGTH_SPREAD = 1.0
_BEND_SPREAD = 1.2


@dataclass(frozen=True)
class Kernel:
    """A squared exponential covariance, with a length and a bend for each axis."""

    lengths: Floats
    """For each feature, the distance over which it changes the value much."""
    bends: Floats
    """For each feature, how much faster the value changes at the upper end of its range. Many ranges are lopsided."""
    variances: Variances

    @classmethod
    def fitted(cls, features: Floats, axis_of_feature: Ints, observations: Observations) -> "Kernel":
        """The settings that are most probable, given the observations."""
        axes = axis_of_feature.max() + 1
        usual_length = _USUAL_LENGTH_PER_DIAGONAL * np.sqrt(axes)
        usual = np.r_[np.full(axes, np.log(usual_length)), np.zeros(axes), np.log(_USUAL_VARIANCES)]
        spreads = np.r_[np.full(axes, _LOG_LENGTH_SPREAD), np.full(axes, _BEND_SPREAD), _LOG_VARIANCE_SPREADS]
        bounds = [_LENGTH_BOUNDS] * axes + [_BEND_BOUNDS] * axes + [_VARIANCE_BOUNDS] * len(_USUAL_VARIANCES)

        def kernel_of(settings: Floats) -> "Kernel":
            log_lengths, bends, log_variances = np.split(settings, [axes, 2 * axes])
            return cls(np.exp(log_lengths)[axis_of_feature], bends[axis_of_feature], Variances(*np.exp(log_variances)))

        def misfit(settings: Floats) -> tuple[float, Floats]:
            loss, by_length, by_bend, by_variance = kernel_of(settings).loss(features, observations)
            gradient = np.r_[
                np.bincount(axis_of_feature, by_length), np.bincount(axis_of_feature, by_bend), by_variance
            ]
            deviations = (settings - usual) / spreads
            return loss + deviations @ deviations / 2, gradient + deviations / spreads

        best = optimize.minimize(misfit, usual, jac=True, method="L-BFGS-B", bounds=bounds, options=_FIT_OPTIONS)
        return kernel_of(best.x)

    def scaled(self, features: Floats) -> Floats:
        """The features, bent and measured in lengths."""
        bent, _ = _bent(features, self.bends)
        return bent / self.lengths

    def covariance(self, correlations: Floats, observations: Observations) -> Floats:
        """The covariance of the observed values, given the correlations of their points."""
        variances = self.variances
        covariance = correlations * self._amplitudes(observations) + LEVEL_VARIANCE
        covariance += variances.instance * observations.shared_instances
        covariance += variances.step * observations.shared_steps
        covariance[np.diag_indices_from(covariance)] += variances.noise / observations.runs
        return covariance

    def loss(self, features: Floats, observations: Observations) -> tuple[float, Floats, Floats, Floats]:
        """The negative log likelihood, and its gradients by the log lengths, the bends and the log variances."""
        bent, bent_by_bend = _bent(features, self.bends)
        scaled = bent / self.lengths
        correlations = correlations_of(scaled, scaled)
        precision, log_determinant = inverse(self.covariance(correlations, observations))
        weights = precision @ observations.values
        loss = float(observations.values @ weights + log_determinant) / 2

        by_covariance = (precision - np.outer(weights, weights)) / 2
        by_amplitude = by_covariance * correlations
        by_variance = np.array(self.variances) * [
            by_amplitude.sum(),
            np.vdot(by_amplitude, observations.shared_instances),
            np.vdot(by_covariance, observations.shared_instances),
            np.vdot(by_covariance, observations.shared_steps),
            (by_covariance.diagonal() / observations.runs).sum(),
        ]

        pulls = by_amplitude * self._amplitudes(observations)
        by_scaled = 2 * (pulls @ scaled - scaled * pulls.sum(axis=1, keepdims=True))
        by_length = -(by_scaled * scaled).sum(axis=0)
        by_bend = (by_scaled * bent_by_bend).sum(axis=0) / self.lengths
        return loss, by_length, by_bend, by_variance

    def _amplitudes(self, observations: Observations) -> Floats:
        return self.variances.point + self.variances.point_by_instance * observations.shared_instances


def correlations_of(first: Floats, second: Floats) -> Floats:
    """The correlation of each row of `first` with each row of `second`. Both are scaled features."""
    squares = (first**2).sum(axis=1, keepdims=True) + (second**2).sum(axis=1) - 2 * first @ second.T
    return np.exp(-np.clip(squares, 0, _UNCORRELATED_SQUARE) / 2)


def inverse(covariance: Floats) -> tuple[Floats, float]:
    """The inverse of a covariance matrix, and the logarithm of its determinant."""
    factor, _ = lapack.dpotrf(covariance, lower=True)
    log_determinant = 2 * np.log(factor.diagonal()).sum()
    lower, _ = lapack.dpotri(factor, lower=True)
    return lower + np.tril(lower, -1).T, log_determinant


def _bent(features: Floats, bends: Floats) -> tuple[Floats, Floats]:
    """(e^(bx) − 1) / b for each feature x with its bend b, and the derivative by b. Near b = 0, that is x itself."""
    bends = np.where(np.abs(bends) < 1e-6, 1e-6, bends)
    bent = np.expm1(bends * features) / bends
    return bent, (features * np.exp(bends * features) - bent) / bends
