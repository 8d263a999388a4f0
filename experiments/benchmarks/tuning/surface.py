"""A known surface: a cheap stand-in for an algorithm, whose best expected cost is known."""

import zlib
from abc import abstractmethod

import numpy as np

from tuning.scenario import Scenario
from tuning.space import Point


class Surface(Scenario):
    """A scenario that is judged exactly, by the distance from its optimum."""

    repeats = 20
    scales_differ = False

    @abstractmethod
    def distance(self, point: Point) -> float:
        """The expected cost, less that of the best point, on a random instance whose scale is 1."""

    def judge(self, point: Point, repeat: int) -> float:
        return self.distance(point)


def generator(*key: object) -> np.random.Generator:
    """Random numbers that depend on the key alone."""
    return np.random.default_rng(zlib.crc32(repr(key).encode()))


def chaos(point: Point, instance: int, seed: int) -> np.random.Generator:
    """A run's random numbers. As in a real search, the least change to a parameter changes them all."""
    values = [(name, value if isinstance(value, str) else float(value)) for name, value in sorted(point.items())]
    return generator(values, int(instance), int(seed))


def coordinates(point: Point, count: int) -> np.ndarray:
    """The values of x0, x1 and so on."""
    return np.array([point[f"x{index}"] for index in range(count)])


def rotation(name: str, size: int) -> np.ndarray:
    """A fixed random orthogonal matrix."""
    return np.linalg.qr(generator(name).normal(size=(size, size))).Q


def skewed(random: np.random.Generator, sigma: float) -> float:
    """A log-normal factor whose mean is 1."""
    return random.lognormal(-(sigma**2) / 2, sigma)
