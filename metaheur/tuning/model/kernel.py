"""The covariance of the Gaussian process, and how likely it makes the observations.

A trial's value is a sum of effects: a smooth one of its whole point, part of which differs between instances; a finer
one of each axis alone; one of each instance and of each step; and the noise of single runs.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from metaheur.common.arrays import Floats
from metaheur.tuning.model.observations import Observations

# The fine effect of a feature is a sum of bumps along its range.
_BUMP_CENTRES = np.linspace(-0.6, 0.6, 12)
_BUMP_WIDTH = 0.1


class Variances(NamedTuple):
    """How much each effect varies."""

    point: float
    point_by_instance: float
    instance: float
    step: float
    noise: float


class Gradients(NamedTuple):
    """The gradients of a loss by a kernel's bends, and by the logarithms of its other settings."""

    lengths: Floats
    bends: Floats
    details: Floats
    variances: Floats


@dataclass(frozen=True)
class Kernel:
    """A Matérn 5/2 covariance over all features, plus a covariance for each alone."""

    lengths: Floats
    """For each feature, the distance over which it changes the smooth effect much."""
    bends: Floats
    """For each feature, how much faster that changes at the upper end of its range. Many ranges are lopsided."""
    details: Floats
    """For each feature, the variance of its fine effect. That follows kinks and edges, and learns from every trial."""
    variances: Variances

    def scaled(self, features: Floats) -> Floats:
        """The features, bent and measured in lengths."""
        bent, _ = _bent(features, self.bends)
        return bent / self.lengths

    def bumps(self, features: Floats) -> Floats:
        """A row for each point. The product of two rows is the covariance of their fine effects."""
        distances = (features[:, :, np.newaxis] - _BUMP_CENTRES) / _BUMP_WIDTH
        heights = np.exp(-(distances**2) / 2)
        heights *= np.sqrt(self.details[:, np.newaxis]) / np.linalg.norm(heights, axis=2, keepdims=True)
        return heights.reshape(len(features), -1)

    def covariance(self, correlations: Floats, bumps: Floats, observations: Observations) -> Floats:
        """The covariance of the observed values, given the correlations and the bumps of their points."""
        variances = self.variances
        covariance = correlations * self._amplitudes(observations) + bumps @ bumps.T + observations.level_variance
        covariance += variances.instance * observations.shared_instances
        covariance += variances.step * observations.shared_steps
        covariance[np.diag_indices_from(covariance)] += variances.noise / observations.runs
        return covariance

    def loss(self, features: Floats, observations: Observations) -> tuple[float, Gradients]:
        """The negative log likelihood of the observations, up to a constant."""
        bent, bent_by_bend = _bent(features, self.bends)
        scaled = bent / self.lengths
        correlations, slopes = matern(scaled, scaled)
        bumps = self.bumps(features)
        precision, log_determinant = inverse(self.covariance(correlations, bumps, observations))
        weights = precision @ observations.values
        loss = float(observations.values @ weights + log_determinant) / 2

        by_covariance = (precision - np.outer(weights, weights)) / 2
        by_amplitude = by_covariance * correlations
        by_variance = [
            by_amplitude.sum(),
            np.vdot(by_amplitude, observations.shared_instances),
            np.vdot(by_covariance, observations.shared_instances),
            np.vdot(by_covariance, observations.shared_steps),
            (by_covariance.diagonal() / observations.runs).sum(),
        ]
        pulls = by_covariance * slopes * self._amplitudes(observations)
        by_scaled = 2 * (pulls @ scaled - scaled * pulls.sum(axis=1, keepdims=True))
        by_bump = ((by_covariance @ bumps) * bumps).sum(axis=0)
        return loss, Gradients(
            lengths=-(by_scaled * scaled).sum(axis=0),
            bends=(by_scaled * bent_by_bend).sum(axis=0) / self.lengths,
            details=by_bump.reshape(-1, len(_BUMP_CENTRES)).sum(axis=1),
            variances=np.array(self.variances) * by_variance,
        )

    def _amplitudes(self, observations: Observations) -> Floats:
        return self.variances.point + self.variances.point_by_instance * observations.shared_instances


def matern(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The correlation of each row of `first` with each of `second`, and its fall by half their squared distance."""
    squares = (first**2).sum(axis=1, keepdims=True) + (second**2).sum(axis=1) - 2 * first @ second.T
    distances = np.sqrt(5 * np.maximum(squares, 0))
    decays = np.exp(-distances)
    linear_part = (1 + distances) * decays
    return linear_part + distances**2 / 3 * decays, 5 / 3 * linear_part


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
