"""Presets for every problem."""

AS_GIVEN = {
    "description": "Scores a given solution without searching.",
    "initializer": "given",
    "constructor": "random",
    "repair": None,
    "budget": {"iterations": 0},
}

RANDOM_SEARCH = {
    "description": "Random solutions, as a baseline.",
    "initializer": "random",
    "constructor": {"name": "random", "count": 20},
    "repair": None,
    "budget": {"seconds": 2},
}

ANNEALING = {
    "description": "Simulated annealing, cooled over the whole budget.",
    "initializer": "random",
    "constructor": "metropolis",
    "repair": None,
    "budget": {"seconds": 2},
}

ADAPTIVE_ANNEALING = {
    "description": "Simulated annealing that finds its own temperatures.",
    "initializer": "greedy",
    "constructor": "adaptive-annealing",
    "budget": {"seconds": 2},
}

TABU = {
    "description": "Tabu search on sampled moves, with aspiration.",
    "initializer": "greedy",
    "constructor": "tabu",
    "budget": {"seconds": 2},
}

ILS = {
    "description": "Iterated local search.",
    "initializer": "greedy",
    "constructor": "kick",
    "improve": "local-search",
    "update": "accept",
    "budget": {"seconds": 2},
}

GA = {
    "description": "A genetic algorithm whose selection, crossover, mutation and survival can each be chosen.",
    "initializer": "random",
    "constructor": "breed",
    "update": "plus",
    "budget": {"seconds": 2},
}

MEMETIC = {
    "description": "A steady-state genetic algorithm with local search.",
    "initializer": "random",
    "constructor": {"name": "crossover", "population": 20},
    "improve": "local-search",
    "update": {"name": "survivors", "patience": 200},
    "budget": {"seconds": 2},
}

DEFAULT = {
    "description": "The search that suits the problem's encoding, for a problem without a default of its own.",
    "initializer": "greedy",
    "constructor": "auto",
    "budget": {"seconds": 2},
    "fallback": "ils",
}

LNS = {
    "description": "Adaptive large neighbourhood search.",
    "initializer": "greedy",
    "constructor": "destroy-rebuild",
    "improve": "local-search",
    "update": {"name": "accept", "acceptance": "annealing", "patience": None},
    "budget": {"seconds": 2},
}

PERMUTATION_LNS = LNS | {"improve": {"name": "anneal", "effort": 4, "hot": 0.1, "cold": 0.1}}
"""On long schedules a descent is soon stuck, and a short, cool annealing does better. On bits it does worse."""

LNS_HOST = LNS | {"improve": None}
"""Where `metaheur check` tries the operators of `lns`. Local search would only hide what they do."""
