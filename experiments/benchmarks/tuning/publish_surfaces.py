"""The known surfaces whose results are published. The tuner is not developed on them."""

from math import exp, log, log1p, log2, log10, sqrt

import numpy as np

from tuning.space import Parameter, Point
from tuning.surface import Surface, chaos, coordinates, generator, rotation, skewed


class Funnel(Surface):
    """Nine rotated, ill-conditioned parameters and three idle ones. The cost rises like a cone, not like a bowl."""

    space = tuple(Parameter(f"x{index}", -2, 3) for index in range(12))
    start = {parameter.name: 0.0 for parameter in space}
    weights = np.geomspace(6, 0.2, 9)
    axes = rotation("funnel", 9)
    optimum = np.array([1.6, -0.9, 0.4, 2.1, -1.2, 1.1, -0.3, 1.9, 0.8])

    def distance(self, point: Point) -> float:
        squares = self.weights @ (self.axes @ (coordinates(point, 9) - self.optimum)) ** 2
        return 2 * (sqrt(1 + squares) - 1)

    def cost(self, point: Point, instance: int, seed: int) -> float:
        return 80 + self.distance(point) + chaos(point, instance, seed).laplace(0, 0.9)


class Bend(Surface):
    """A curved valley in five parameters, two of them on log scales. Far from it, the cost levels off."""

    space = (
        Parameter("x0"),
        Parameter("x1"),
        Parameter("x2"),
        Parameter("step", 0.01, 100, log=True),
        Parameter("count", 1, 256, log=True, integer=True),
    )
    start = {"x0": 0.3, "x1": 0.5, "x2": 0.5, "step": 1.0, "count": 8}
    scales_differ = True

    def distance(self, point: Point) -> float:
        along = point["x0"] - 0.72
        step = log10(point["step"] / 6)
        squares = (
            4 * along**2
            + 30 * (point["x1"] - 0.25 - 1.3 * along**2) ** 2
            + 10 * (point["x2"] - 0.35 + 0.6 * along) ** 2
            + 0.3 * step**2
            + 0.15 * (log2(point["count"] / 40) + 1.5 * step) ** 2
        )
        return 4 * log1p(squares)

    def cost(self, point: Point, instance: int, seed: int) -> float:
        scale = 10 ** generator("bend", instance).uniform(-1, 1.5)
        return scale * (120 + self.distance(point) + chaos(point, instance, seed).normal(0, 1.8))


class Ledge(Surface):
    """Slopes that are gentle on one side and steep on the other. Past a ledge, more and more runs go badly wrong."""

    space = (
        Parameter("greed"),
        Parameter("cooling", 0.001, 1, log=True),
        Parameter("tenure", 1, 60, integer=True),
        Parameter("x0"),
        Parameter("x1"),
        Parameter("idle", 1, 1000, log=True, integer=True),
        Parameter("idle_choice", choices=("p", "q")),
    )
    start = {"greed": 0.3, "cooling": 0.003, "tenure": 40, "x0": 0.6, "x1": 0.3, "idle": 30, "idle_choice": "p"}
    scales_differ = True
    floor = 2.0
    loss_of_bad_run = 20.0

    def distance(self, point: Point) -> float:
        return self._slopes(point) + self.loss_of_bad_run * self._share_of_bad_runs(point)

    def cost(self, point: Point, instance: int, seed: int) -> float:
        random = chaos(point, instance, seed)
        excess = (self.floor + self._slopes(point)) * random.gamma(5, 1 / 5)
        if random.random() < self._share_of_bad_runs(point):
            excess += self.loss_of_bad_run
        scale = 10 ** generator("ledge", instance).uniform(1, 4)
        return scale * (100 + excess)

    def _slopes(self, point: Point) -> float:
        return (
            _lopsided(point["greed"] - 0.8, below=4, above=4)
            + _lopsided(log10(point["cooling"] / 0.08), below=0.9, above=6)
            + _lopsided((point["tenure"] - 14) / 60, below=30, above=3)
            + _lopsided(point["x0"] - 0.25, below=18, above=2.5)
            + _lopsided(point["x1"] - 0.9 + point["x0"], below=2, above=8)
        )

    def _share_of_bad_runs(self, point: Point) -> float:
        overshoot = max(0, point["greed"] - 0.8)
        return 1 - exp(-((overshoot / 0.1) ** 2))


def _lopsided(offset: float, below: float, above: float) -> float:
    """0 at 0, and then rising with one slope to each side."""
    slope = above if offset > 0 else below
    return slope * abs(offset) ** 1.3


class Wells(Surface):
    """Two choices that interact, with parameters of their own. Each engine has a well, which instances shift."""

    space = (
        Parameter("engine", choices=("e1", "e2", "e3")),
        Parameter("restart", choices=("never", "fixed", "growing", "random")),
        Parameter("x0"),
        Parameter("x1"),
        Parameter("x2"),
        Parameter("x3"),
        Parameter("idle", -5, 5),
        Parameter("pressure", 1, 4, parent="engine", when=("e2",)),
        Parameter("history", 2, 500, log=True, integer=True, parent="engine", when=("e2", "e3")),
        Parameter("period", 10, 10_000, log=True, integer=True, parent="restart", when=("fixed", "growing")),
        Parameter("growth", 1, 3, parent="restart", when=("growing",)),
    )
    start = {"engine": "e1", "restart": "never", "x0": 0.5, "x1": 0.5, "x2": 0.5, "x3": 0.5, "idle": 0.0}
    scales_differ = True
    centres = {"e1": (0.6, 0.35, 0.5, 0.4), "e2": (0.7, 0.3, 0.25, 0.7), "e3": (0.8, 0.2, 0.6, 0.35)}
    widths = np.array([0.3, 0.4, 0.55, 0.8])
    depth = 7.0
    spread = 0.06
    restart_losses = {
        "e1": {"never": 2.2, "fixed": 1.6, "growing": 1.8, "random": 2.0},
        "e2": {"never": 1.6, "fixed": 0.6, "growing": 0.0, "random": 1.2},
        "e3": {"never": 0.9, "fixed": 1.2, "growing": 1.0, "random": 1.8},
    }

    def distance(self, point: Point) -> float:
        # The mean of a normal curve whose centre is normally distributed is a wider and lower normal curve.
        mean_widths = np.hypot(self.widths, self.spread)
        mean_depth = self.depth * np.prod(self.widths / mean_widths)
        well = mean_depth * (1 - _bell(self._offsets(point) / mean_widths))
        return float(well) + self._losses(point)

    def cost(self, point: Point, instance: int, seed: int) -> float:
        traits = generator("wells", instance)
        scale = 10 ** traits.uniform(0, 2)
        shift = traits.normal(0, self.spread, size=4)
        well = self.depth * (1 - _bell((self._offsets(point) - shift) / self.widths))
        noise = 3 * skewed(chaos(point, instance, seed), 0.35)
        return scale * (90 + well + self._losses(point) + noise)

    def _offsets(self, point: Point) -> np.ndarray:
        return coordinates(point, 4) - self.centres[point["engine"]]

    def _losses(self, point: Point) -> float:
        loss = self.restart_losses[point["engine"]][point["restart"]]
        if "pressure" in point:
            loss += 1.5 * log(point["pressure"] / 1.8) ** 2
        if "history" in point:
            loss += 0.6 * abs(log10(point["history"] / 90)) ** 1.5
        if "period" in point:
            loss += 1 - exp(-(log10(point["period"] / 150) ** 2))
        if "growth" in point:
            loss += 0.4 * (point["growth"] - 1.5) ** 2
        return loss


def _bell(offsets: np.ndarray) -> float:
    return exp(-(offsets @ offsets) / 2)


PUBLISH_SURFACES = {"funnel": Funnel(), "bend": Bend(), "ledge": Ledge(), "wells": Wells()}
