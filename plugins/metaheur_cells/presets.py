"""Presets for `cells`."""

DEFAULT = {
    "description": "A memetic search whose local search is a short annealing.",
    "initializer": "random",
    "constructor": {"name": "crossover", "population": 50},
    "improve": {"name": "anneal", "effort": 2, "hot": 0.3, "cold": 0.12},
    "update": {"name": "survivors", "patience": 100},
    "budget": {"seconds": 2},
}
