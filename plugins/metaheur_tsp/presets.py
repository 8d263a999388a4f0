"""The presets of the travelling salesman problem."""

DEFAULT = {
    "description": "A genetic algorithm with the edge assembly crossover, on tours from 3-opt.",
    "initializer": "greedy",
    "constructor": "edge-assembly",
    "update": {"name": "survivors", "replaces": "parent"},
    "budget": {"seconds": 2},
}
