"""The presets for `tagv`. Each is a config that names a part for each role, and a default budget."""

PAPER_ACO = {
    "description": "The ant cycle of Mahdavi, Shirazi and Paydar (2008), as published.",
    "initializer": "kmeans",
    "constructor": {"name": "ants", "alpha": 1, "beta": 1},
    "repair": "neo",
    "improve": None,
    "update": {"name": "ant-cycle", "rho": 0.5, "q": 100, "ignore_constraints": True},
    "budget": {"iterations": 10_000, "convergence": True},
}

DEFAULT = {
    "description": "A memetic search whose local search is a short annealing.",
    "initializer": "random",
    "constructor": {"name": "crossover", "population": 6},
    "repair": "guided",
    "improve": {"name": "anneal", "effort": 6, "hot": 1.5, "cold": 0.07},
    "update": {"name": "survivors", "patience": 40},
    "budget": {"seconds": 2},
}

ZONE_ANTS = {
    "description": "The best ant pipeline: ants grow zones, which are repaired and annealed.",
    "initializer": "random",
    "constructor": {"name": "zones", "ants": 3},
    "repair": "guided",
    "improve": {"name": "anneal", "effort": 4, "hot": 1.25, "cold": 0.08},
    "update": {"name": "max-min", "rho": 0.6, "best_every": 2, "restart_after": 20},
    "budget": {"seconds": 2},
}

EXACT = {
    "description": "The optimum, or a proof that no layout is feasible. Annealing supplies the first layout.",
    "initializer": {"name": "random", "count": 40},
    "constructor": "exact",
    "repair": "guided",
    "improve": {"name": "anneal", "effort": 15, "hot": 1.5, "cold": 0.07},
    "budget": {"seconds": 60},
}

TRADE_OFF = {
    "description": "The layouts that trade inter-loop flow against the heaviest loop, as a table and a plot.",
    "initializer": "random",
    "constructor": "trade-off",
    "repair": "guided",
    "budget": {"seconds": 5},
}
