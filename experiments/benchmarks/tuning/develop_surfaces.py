"""The known surfaces on which our tuner is developed."""

from math import exp, log10

import numpy as np

from tuning.space import Parameter, Point
from tuning.surface import Surface, chaos, coordinates, generator, rotation, skewed


class Bowl(Surface):
    """Ten independent parameters, with weights from 12 to 2, and normal noise."""

    space = tuple(Parameter(f"x{index}") for index in range(10))
    start = {parameter.name: 0.5 for parameter in space}
    weights = np.linspace(12, 2, 10)
    optimum = np.array([0.2, 0.8, 0.3, 0.75, 0.15, 0.7, 0.85, 0.25, 0.65, 0.1])

    def distance(self, point: Point) -> float:
        return float(self.weights @ (coordinates(point, 10) - self.optimum) ** 2)

    def cost(self, point: Point, instance: int, seed: int) -> float:
        return 100 + self.distance(point) + chaos(point, instance, seed).normal(0, 1.5)


class Valley(Surface):
    """A rotated, ill-conditioned bowl of six parameters, beside two idle ones. The seed sets most of the noise."""

    space = tuple(Parameter(f"x{index}") for index in range(8))
    start = {parameter.name: 0.5 for parameter in space}
    weights = np.geomspace(150, 1.5, 6)
    axes = rotation("valley", 6)
    optimum = np.array([0.75, 0.2, 0.35, 0.8, 0.25, 0.7])

    def distance(self, point: Point) -> float:
        return float(self.weights @ (self.axes @ (coordinates(point, 6) - self.optimum)) ** 2)

    def cost(self, point: Point, instance: int, seed: int) -> float:
        shared = generator("valley", instance, seed).normal(0, 2)
        return 100 + self.distance(point) + shared + chaos(point, instance, seed).normal(0, 1)


class Cliff(Surface):
    """Each optimum lies at the foot of a cliff. The noise is skewed and grows with the cost, and scales differ."""

    space = (
        Parameter("rate", 1e-4, 1, log=True),
        Parameter("size", 2, 200, log=True, integer=True),
        Parameter("x0"),
        Parameter("x1"),
        Parameter("x2"),
        Parameter("idle"),
    )
    start = {"rate": 0.001, "size": 50, "x0": 0.4, "x1": 0.6, "x2": 0.3, "idle": 0.5}
    scales_differ = True
    floor = 3.0

    def distance(self, point: Point) -> float:
        overshoots = (
            2.5 * log10(point["rate"] / 0.03),
            3 * log10(12 / point["size"]),
            12 * (point["x0"] - 0.75),
            8 * (0.2 - point["x1"]),
            4 * (point["x2"] - 0.55 - 0.5 * (point["x0"] - 0.75)),
        )
        height = 0.5 * sum(exp(overshoot) - overshoot - 1 for overshoot in overshoots)
        return 60 * height / (60 + height)  # even the worst run ends with some solution

    def cost(self, point: Point, instance: int, seed: int) -> float:
        scale = 10 ** generator("cliff", instance).uniform(0, 2)
        excess = (self.floor + self.distance(point)) * skewed(chaos(point, instance, seed), 0.45)
        return scale * (100 + excess)


class Branches(Surface):
    """Choices with parameters of their own, where the best method is the hardest to tune. Instances differ."""

    space = (
        Parameter("method", choices=("a", "b", "c", "d")),
        Parameter("polish", choices=("off", "light", "deep")),
        Parameter("idle_choice", choices=("p", "q", "r")),
        Parameter("x0"),
        Parameter("x1"),
        Parameter("x2"),
        Parameter("idle"),
        Parameter("b_share", parent="method", when=("b",)),
        Parameter("c_rate", 0.001, 10, log=True, parent="method", when=("c",)),
        Parameter("c_count", 1, 40, integer=True, parent="method", when=("c",)),
        Parameter("depth", 1, 20, integer=True, parent="polish", when=("light", "deep")),
    )
    start = {"method": "a", "polish": "off", "idle_choice": "p", "x0": 0.5, "x1": 0.5, "x2": 0.5, "idle": 0.5}
    scales_differ = True
    weights = np.array([14, 8, 4])
    optima = {"a": (0.35, 0.6, 0.5), "b": (0.3, 0.7, 0.3), "c": (0.2, 0.8, 0.7), "d": (0.6, 0.6, 0.6)}

    def distance(self, point: Point) -> float:
        return self._height(point, shift=np.zeros(3))

    def cost(self, point: Point, instance: int, seed: int) -> float:
        traits = generator("branches", instance)
        scale = 10 ** traits.uniform(0, 3)
        shift = traits.normal(0, 0.05, size=3)  # its mean is 0, so it adds the same to every point's expected cost
        return scale * (100 + self._height(point, shift) + chaos(point, instance, seed).normal(0, 1))

    def _height(self, point: Point, shift: np.ndarray) -> float:
        offsets = coordinates(point, 3) - self.optima[point["method"]] - shift
        return float(self.weights @ offsets**2) + self._method(point) + self._polish(point)

    def _method(self, point: Point) -> float:
        if point["method"] == "b":
            return 0.8 + 3 * (point["b_share"] - 0.3) ** 2
        if point["method"] == "c":
            return 0.5 * log10(point["c_rate"] / 0.5) ** 2 + 4 * ((point["c_count"] - 12) / 40) ** 2
        return {"a": 1.6, "d": 3.0}[point["method"]]

    def _polish(self, point: Point) -> float:
        if point["polish"] == "light":
            return 0.5 + 2 * ((point["depth"] - 14) / 20) ** 2
        if point["polish"] == "deep":
            return 5 * ((point["depth"] - 5) / 20) ** 2
        return 1.5


DEVELOP_SURFACES = {"bowl": Bowl(), "valley": Valley(), "cliff": Cliff(), "branches": Branches()}
