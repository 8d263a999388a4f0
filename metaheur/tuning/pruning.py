"""Decides when a trial is pruned: as soon as its runs so far show it to be worse than the leader.

The race asks after each run of a trial, unless the study has `racing: false`.
"""

import math

import numpy as np

from metaheur.analysis.signed_rank import signed_rank_p
from metaheur.tuning.trials import Trial, leader, paired_differences

_P_THRESHOLD = 0.2
"""A trial counts as worse where the one-sided signed-rank test gives a p-value below this."""


def should_prune(trial: Trial, trials: list[Trial]) -> bool:
    """Whether a running trial is to stop for good. None does before the study has a complete trial."""
    best = leader(trials)
    if best is None:
        return False
    return is_shown_worse(trial, best)


def is_shown_worse(trial: Trial, rival: Trial) -> bool:
    """Whether the trial is worse on the steps that both have run, by its mean and by the signed-rank test."""
    differences = paired_differences(trial, rival)
    is_worse_on_average = math.fsum(differences) > 0
    if not is_worse_on_average:
        return False
    p_value = signed_rank_p(np.array(differences), "greater")
    return p_value < _P_THRESHOLD
