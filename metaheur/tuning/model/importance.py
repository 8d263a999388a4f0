"""How much each parameter matters over the whole space, where the model knows enough to tell."""

import numpy as np
from threadpoolctl import threadpool_limits

from metaheur.config.space import Space
from metaheur.tuning.model.cube import Cube
from metaheur.tuning.model.model import Model, informative
from metaheur.tuning.trials import Trial

_LEAST_TRIALS_PER_DIMENSION = 10
_LEAST_SHARE_EXPLAINED = 0.5
_LEAST_EVIDENCE = 10
"""Without it, the model may explain much by instances and seeds alone."""
_SAMPLES = 2000


def importance(space: Space, trials: list[Trial], instance_count: int) -> dict[str, float]:
    """Each dimension's share of the variation of the model's scores (Sobol's total effects), greatest first.

    It is empty unless there are many trials, and the model predicts most of the differences between them.
    """
    cube = Cube(space)
    trials = informative(trials, cube)
    if len(cube.axes) < 2 or len(trials) < _LEAST_TRIALS_PER_DIMENSION * len(cube.axes):
        return {}

    with threadpool_limits(1):
        model = Model(cube, trials, instance_count)
        if not _knows_enough(model):
            return {}
        effects = _total_effects(model)
    total = sum(effects.values())
    return {name: effects[name] / total for name in sorted(effects, key=lambda name: -effects[name])}


def _knows_enough(model: Model) -> bool:
    if model.is_flat:
        return False
    return model.typical.evidence() >= _LEAST_EVIDENCE and model.typical.share_explained() >= _LEAST_SHARE_EXPLAINED


def _total_effects(model: Model) -> dict[str, float]:
    """The mean squared change of the score, when one coordinate alone is drawn again."""
    axes = model.cube.axes
    positions, others = np.random.default_rng(0).random((2, _SAMPLES, len(axes)))
    scores = model.scores(positions)
    effects = {}
    for index, axis in enumerate(axes):
        changed = positions.copy()
        changed[:, index] = others[:, index]
        effects[axis.name] = float(np.mean((model.scores(changed) - scores) ** 2))
    return effects
