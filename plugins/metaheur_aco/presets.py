"""The classic ant systems, for every problem. Add local search with `improve: local-search`."""

from typing import Any


def _ant_preset(description: str, update: str, **ants: float) -> dict[str, Any]:
    """Make a preset from the name of its update, and the parameters in which its ants differ from the usual."""
    return {
        "description": description,
        "initializer": "greedy",
        "constructor": {"name": "ants", "alpha": 1, "beta": 2, "ants": 25, **ants},
        "update": update,
        "budget": {"seconds": 2},
    }


ANT_SYSTEM = _ant_preset("The Ant System.", "ant-system", beta=5)
ELITIST = _ant_preset("The elitist Ant System.", "elitist", beta=5)
RANK_BASED = _ant_preset("The rank-based Ant System.", "rank-based", beta=5)
MMAS = _ant_preset("The MAX-MIN Ant System, with bounds and restarts.", "max-min")
BEST_WORST = _ant_preset("The best-worst Ant System, with mutation and restarts.", "best-worst")
ACS = _ant_preset("The Ant Colony System, with q0 and the local update.", "colony-system", ants=10, q0=0.9, xi=0.1)
