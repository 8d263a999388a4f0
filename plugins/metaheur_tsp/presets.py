"""The presets of the travelling salesman problem."""

DEFAULT = {
    "description": "A genetic algorithm with the edge assembly crossover, on tours from chained Lin-Kernighan.",
    "initializer": "greedy",
    "constructor": "edge-assembly",
    "update": {"name": "survivors", "replaces": "parent"},
    "budget": {"seconds": 2},
}

FOCUSED_ANTS = {
    "description": "Ants that change the best tour in a few places, with Lin-Kernighan moves only there.",
    "initializer": "greedy",
    "constructor": {"name": "focused-ants", "ants": 1, "loyalty": 1},
    "improve": "lin-kernighan",
    "update": {"name": "max-min", "rho": 0.5, "best_every": 1, "every": 50, "restart_after": None},
    "budget": {"seconds": 2},
}
