"""Presets for `qap`."""

DEFAULT = {
    "description": "A memetic search whose local search is a short robust tabu search.",
    "initializer": "random",
    "constructor": {"name": "crossover", "population": 25},
    "improve": {"name": "robust-tabu", "steps": 2, "tenure": 0.4},
    "update": {"name": "survivors", "replaces": "parent", "patience": 150},
    "budget": {"seconds": 2},
}
