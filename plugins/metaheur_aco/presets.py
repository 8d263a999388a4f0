"""The ant systems, for every problem."""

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

# With local search, the authors give other settings. At p_best = 0.011, τ_min is about τ_max / 2n on 20 candidates.
MMAS_LOCAL_SEARCH = MMAS | {
    "description": "The MAX-MIN Ant System with local search, as its authors set it for that.",
    "improve": "local-search",
    "update": {"name": "max-min", "rho": 0.8, "p_best": 0.011, "tightens": True},
}
ACS_LOCAL_SEARCH = _ant_preset(
    "The Ant Colony System with local search, as its authors set it for that.",
    "colony-system",
    ants=10,
    q0=0.98,
    xi=0.1,
) | {"improve": "local-search"}

FOCUSED_ANTS = {
    "description": "Ants that change a good solution in a few places, with local search.",
    "initializer": "greedy",
    "constructor": "focused-ants",
    "improve": "local-search",
    "update": {"name": "max-min", "rho": 0.8},
    "budget": {"seconds": 2},
}
