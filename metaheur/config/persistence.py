"""Catches a ρ that was meant as evaporation. Here it is persistence, but in ACOTSP and many papers it is not."""

import logging
from collections.abc import Iterable

from metaheur.config.run_config import RunConfig
from metaheur.core.pheromone import Pheromone

_LEAST_USUAL_PERSISTENCE = 0.25
"""Published evaporation rates lie below this, or at 0.5, where both readings agree."""

log = logging.getLogger("metaheur")


def warn_of_low_persistence(setups: Iterable[RunConfig]) -> None:
    """Warn once of each low `rho` that a user gave to a part which works on pheromone."""
    suspects: set[tuple[str, float]] = set()
    for setup in setups:
        for part in filter(None, setup.parts.values()):
            kind = part.load_class()
            uses_pheromone = kind.memory is not None and issubclass(kind.memory, Pheromone)
            rho = part.params.get("rho")
            if not uses_pheromone or "rho" not in part.spelt or not isinstance(rho, float):
                continue
            if rho < _LEAST_USUAL_PERSISTENCE and "evaporation" not in kind.model_fields:
                suspects.add((part.role, rho))
    for role, rho in sorted(suspects):
        log.warning(
            f"{role}.rho is persistence, so {rho:g} keeps only {rho:.0%} of the pheromone in each iteration. "
            f"If you mean the share that evaporates, as ACOTSP does, write {role}.evaporation={rho:g}. "
            f"To keep this value without the warning, write {role}.evaporation={1 - rho:g}."
        )
