"""Finds the kernel's settings that are most probable, given the observations."""

from typing import NamedTuple

import numpy as np
from scipy import optimize

from metaheur.common.arrays import Floats, Ints
from metaheur.tuning.model.kernel import Kernel, Variances
from metaheur.tuning.model.observations import Observations

_FIT_OPTIONS = {"maxiter": 40, "ftol": 1e-4}


class _Prior(NamedTuple):
    """A normal prior on a bend or on the logarithm of another setting, and the bounds of that."""

    mean: float
    deviation: float
    low: float = -11
    high: float = 7


_USUAL_LENGTH_PER_DIAGONAL = 0.33
_BEND = _Prior(0, 1.2, low=-8, high=8)
_DETAIL = _Prior(-5, 2)
_POINT = _Prior(0, 1.5)
_SIDE_EFFECT = _Prior(-3.5, 2)
_NOISE = _Prior(-2.3, 2)


def fitted_kernel(features: Floats, axis_of_feature: Ints, observations: Observations) -> Kernel:
    """The features of one axis, which are its choices, share their settings."""
    axes = axis_of_feature.max() + 1
    length = _Prior(np.log(_USUAL_LENGTH_PER_DIAGONAL * np.sqrt(axes)), 1, low=-4, high=5)
    priors = [length] * axes + [_BEND] * axes + [_DETAIL] * axes + [_POINT, *[_SIDE_EFFECT] * 3, _NOISE]
    means, deviations, lows, highs = np.array(priors).T

    def kernel_of(settings: Floats) -> Kernel:
        log_lengths, bends, log_details, log_variances = np.split(settings, [axes, 2 * axes, 3 * axes])
        return Kernel(
            lengths=np.exp(log_lengths)[axis_of_feature],
            bends=bends[axis_of_feature],
            details=np.exp(log_details)[axis_of_feature],
            variances=Variances(*np.exp(log_variances)),
        )

    def misfit(settings: Floats) -> tuple[float, Floats]:
        loss, gradients = kernel_of(settings).loss(features, observations)
        by_feature = (gradients.lengths, gradients.bends, gradients.details)
        by_axis = [np.bincount(axis_of_feature, gradient) for gradient in by_feature]
        unusual = (settings - means) / deviations
        return loss + unusual @ unusual / 2, np.concatenate([*by_axis, gradients.variances]) + unusual / deviations

    bounds = optimize.Bounds(lows, highs)
    best = optimize.minimize(misfit, means, jac=True, method="L-BFGS-B", bounds=bounds, options=_FIT_OPTIONS)
    return kernel_of(best.x)
