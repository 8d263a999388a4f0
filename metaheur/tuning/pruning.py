"""Decides when a trial is pruned."""

import math

import numpy as np

from metaheur.analysis.signed_rank import signed_rank_p
from metaheur.tuning.trials import Trial, _differences

_P_THRESHOLD = 0.2


def is_shown_worse(trial: Trial, rival: Trial) -> bool:
    """Whether the trial is worse on the steps that both have run, by its mean and by the signed-rank test."""
    differences = _differences(trial, rival)
    return math.fsum(differences) > 0 and signed_rank_p(np.array(differences), "greater") < _P_THRESHOLD
