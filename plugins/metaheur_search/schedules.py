"""Schedules, which change a parameter as the budget is spent."""

from metaheur import Schedule, param


class Linear(Schedule):
    """Goes from the first value to the last in equal steps."""

    first: float = param(..., "The value at the start of the budget.")
    last: float = param(..., "The value at its end.")

    def value(self, progress: float) -> float:
        return _between(self.first, self.last, self.first + progress * (self.last - self.first))


class Geometric(Schedule):
    """Goes from the first value to the last by equal factors."""

    first: float = param(..., "The value at the start of the budget.", gt=0)
    last: float = param(..., "The value at its end.", gt=0)

    def value(self, progress: float) -> float:
        return _between(self.first, self.last, self.first * (self.last / self.first) ** progress)


def _between(first: float, last: float, value: float) -> float:
    """Rounding must not carry the value past an end, which may be the parameter's bound."""
    return min(max(value, min(first, last)), max(first, last))
