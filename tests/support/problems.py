"""Small problems, written as a user would write them."""

from itertools import product

import numpy as np

from metaheur import Problem

ANT_PRESETS = ["ant-system", "elitist", "rank-based", "mmas", "acs"]
GENERAL_PRESETS = ["default", "random-search", "annealing", "tabu", "memetic", *ANT_PRESETS]


def displacement(order):
    return float(abs(order - np.arange(len(order))).sum())


class Knapsack(Problem):
    """A synthetic knapsack with two capacities, each a quarter of the items' weights. The data is its size."""

    def load(self, data):
        rng = np.random.default_rng(7)
        self.weights = rng.integers(1, 1000, (2, data))
        self.profits = self.weights.mean(axis=0).round() + rng.integers(0, 500, data)
        self.capacities = self.weights.sum(axis=1) // 4
        self.size = data
        self.groups = 2
        self.maximize = True

    def cost(self, solution):
        return self.profits @ solution

    def violations(self, solution):
        mass, volume = self.weights @ solution - self.capacities
        return {"mass": mass, "volume": volume}

    def optimum(self):
        """By enumeration."""
        sacks = np.array(list(product((0, 1), repeat=self.size)))
        fits = (sacks @ self.weights.T <= self.capacities).all(axis=1)
        return (sacks[fits] @ self.profits).max()
