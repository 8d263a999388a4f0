"""The alias `evaporation`, which is another way to give ρ.

Here ρ is the persistence, the share of pheromone that stays. In ACOTSP and many papers it is the share that evaporates.
"""

from typing import Any

import metaheur
from metaheur import InputError

_LEAST_USUAL_PERSISTENCE = 0.25
"""Published evaporation rates lie below this, or at 0.5, where both readings agree."""

_DECIMALS = 15
"""Rounding to these makes 1 − 0.9 come out as 0.1."""


class Evaporation:
    """The alias 1 - ρ, for every part that has the parameter `rho`."""

    parameter = "rho"
    either = "rho (persistence) or evaporation (1 - rho)"

    def to_parameter(self, value: Any) -> float:
        """Turn an evaporation rate into the persistence ρ."""
        if not isinstance(value, int | float) or not 0 <= value <= 1:
            raise InputError(f"evaporation should be a number from 0 to 1, not {value!r:.60}")
        return round(1 - value, _DECIMALS)

    def from_parameter(self, value: float) -> float:
        """Turn the persistence ρ into an evaporation rate."""
        return round(1 - value, _DECIMALS)

    def doubt(self, role: str, part: Any, value: Any) -> str | None:
        """Return a warning if `rho` is so low that the user probably meant an evaporation rate."""
        uses_pheromone = part.memory is not None and issubclass(part.memory, metaheur.Pheromone)
        if not uses_pheromone or not isinstance(value, float):
            return None
        if value >= _LEAST_USUAL_PERSISTENCE:
            return None
        return (
            f"{role}.rho is persistence, so {value:g} keeps only {value:.0%} of the pheromone in each iteration. "
            f"If you mean the share that evaporates, as ACOTSP does, write {role}.evaporation={value:g}. "
            f"To keep this value without the warning, write {role}.evaporation={1 - value:g}."
        )


EVAPORATION = Evaporation()
