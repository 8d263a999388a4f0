"""The measure that guides a search for the least busy busiest vehicle.

The greatest utilisation alone is blind to all other loops, although their relief makes room to help the busiest. So a
search follows a power mean of all utilisations, whose weights drift towards the loops that stay busy.
"""

from metaheur import Floats, inline
from metaheur_tagv.model.scoring import heaviest

# Of the powers from 2 to 32, with fixed and with drifting weights, these did best on plants of 64 and 200 machines.
_POWER = 4
_DRIFT = 0.1
_LEAST_WEIGHT = 0.05


@inline
def strain(utilisation: Floats, weights: Floats) -> float:
    """Return the weighted power mean, times the number of loops. So a change to one loop counts about in full."""
    loops = len(utilisation)
    total = 0.0
    for loop in range(loops):
        total += weights[loop] * utilisation[loop] ** _POWER
    return loops * (total / loops) ** (1 / _POWER)


@inline
def reweigh(utilisation: Floats, weights: Floats) -> None:
    """Shift a little weight from the idle loops to the busy ones. The mean weight stays 1."""
    greatest = heaviest(utilisation)
    if greatest == 0:
        return
    total = 0.0
    for loop in range(len(weights)):
        idleness = 1 - utilisation[loop] / greatest
        weights[loop] = max(_LEAST_WEIGHT, weights[loop] * (1 - _DRIFT * idleness))
        total += weights[loop]
    for loop in range(len(weights)):
        weights[loop] *= len(weights) / total
