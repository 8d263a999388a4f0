"""What the user chooses about the report of a comparison."""

from collections.abc import Sequence
from dataclasses import dataclass

from metaheur.common.errors import InputError, brief, suggestion

MOST_DECIMALS = 15


@dataclass(frozen=True)
class ReportOptions:
    """The choices for the report's tables. None leaves a choice to the report."""

    decimals: int | None = None
    """The decimals of objectives. In scientific notation, they are those of the mantissa."""
    unit: str | None = None
    """The unit of the objective, such as "km"."""
    baseline: str | None = None
    """The algorithm against which the others are marked. The default is the best-ranked one."""

    def __post_init__(self) -> None:
        """Refuse decimals that cannot be printed."""
        if self.decimals is None:
            return
        if type(self.decimals) is not int or not 0 <= self.decimals <= MOST_DECIMALS:
            raise InputError(
                f"decimals: should be a whole number from 0 to {MOST_DECIMALS}, not {brief(self.decimals)}"
            )

    def baseline_among(self, best_first: Sequence[str]) -> str:
        """Return the baseline. Raises InputError if it is none of these algorithms."""
        if self.baseline is None:
            return best_first[0]
        if self.baseline not in best_first:
            hint = suggestion(self.baseline, best_first)
            raise InputError(f"baseline: there is no algorithm {brief(self.baseline)}. {hint}")
        return self.baseline

    def with_unit(self, label: str) -> str:
        """Add the objective's unit, if it has one, to the header of a column."""
        if self.unit:
            return f"{label}, {self.unit}"
        return label
