"""Initializers and searches without pheromone, written once for every problem."""
