"""When two objectives tie."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from metaheur.common.errors import InputError, brief


@dataclass(frozen=True)
class Tolerance:
    """The largest difference between two costs that is a tie. By default that is the error of rounding."""

    absolute: float = 0.0
    relative: float = 1e-12
    """A share of the better cost."""

    @classmethod
    def parse(cls, given: float | str | None) -> Self:
        """Read a difference such as 1e-8, or a percentage such as "0.1%". With 0, only equal costs tie."""
        if given is None:
            return cls()
        text = str(given).strip()
        is_percentage = text.endswith("%")
        try:
            amount = float(text.removesuffix("%"))
        except ValueError:
            amount = math.nan
        limit = 100 if is_percentage else math.inf
        if not 0 <= amount < limit:
            raise InputError(
                f"tolerance: should be a difference such as 1e-8 or a percentage such as 0.1%, not {brief(given)}"
            )

        if amount == 0:
            return cls(relative=0.0)
        if is_percentage:
            return cls(relative=cls.relative + amount / 100)
        return cls(absolute=amount)

    def highest_tie(self, costs: ArrayLike) -> Any:
        """Return the highest cost that ties with each of these."""
        sizes = np.abs(np.where(np.isfinite(costs), costs, 0.0))
        return np.add(costs, self.absolute + self.relative * sizes)

    def beats(self, first: ArrayLike, second: ArrayLike) -> Any:
        """Say whether the first cost is lower than the second by more than the tolerance."""
        return self.highest_tie(first) < second

    def in_words(self) -> str | None:
        """Describe a tolerance that the user chose. None stands for rounding, or for none at all."""
        if self.absolute:
            return f"{self.absolute:g}"
        if self.relative > Tolerance.relative:
            return f"{100 * (self.relative - Tolerance.relative):.6g}%"
        return None
