"""The roulette wheel that chooses among operators, with the adaptive weights of Ropke and Pisinger."""

import numpy as np

_LEAST_SHARE = 0.02
"""No weight falls below this share of the greatest, so that an operator can come back later in the search."""


class Roulette:
    """Weights that follow the mean reward of each operator, segment by segment."""

    def __init__(self, operators: int) -> None:
        self.weights = [1.0] * operators
        self._rewards: list[list[float]] = [[] for _ in range(operators)]

    def spin(self, rng: np.random.Generator) -> int:
        """Choose an operator, with a probability in proportion to its weight."""
        left = rng.random() * sum(self.weights)
        chosen = 0
        while left >= self.weights[chosen] and chosen < len(self.weights) - 1:
            left -= self.weights[chosen]
            chosen += 1
        return chosen

    def reward(self, operator: int, amount: float) -> None:
        """Note what one use of an operator earned, even if that is nothing."""
        self._rewards[operator].append(amount)

    def end_segment(self, reaction: float) -> None:
        """Move the weight of each operator that was used towards its mean reward.

        A segment in which none earned anything says nothing of their merits, and would only wear the weights away.
        """
        if any(any(rewards) for rewards in self._rewards):
            for operator, rewards in enumerate(self._rewards):
                if rewards:
                    mean = sum(rewards) / len(rewards)
                    self.weights[operator] = (1 - reaction) * self.weights[operator] + reaction * mean
            least = _LEAST_SHARE * max(self.weights)
            self.weights = [max(least, weight) for weight in self.weights]
        for rewards in self._rewards:
            rewards.clear()
