"""One source of results, as it is read: an experiment, or a table."""

import math
from dataclasses import dataclass, field

import pandas as pd

from metaheur.analysis.reading.request import Request
from metaheur.common.errors import InputError

_DEFAULTS = {
    "seconds": math.nan,
    "evaluations": math.nan,
    "budget": "",
    "maximize": None,
    "is_mean": False,
    "rounding": 0.0,
    "sd": math.nan,
}


@dataclass
class Source:
    """The runs of a source, and what else it says."""

    name: str
    """The name of the experiment, the file or the sheet."""
    frame: pd.DataFrame
    """A row for each run or mean. Beside the results it has `failed`, `is_mean`, `rounding` and `sd`."""
    reading: str = ""
    """The sentence that says which columns were used as what."""
    cautions: list[str] = field(default_factory=list)
    reference: dict[str, float] = field(default_factory=dict)
    maximize: bool | None = None
    """None if the source does not say."""
    doubt_on_direction: str = ""
    """A reason to think that it may be maximised, although it does not say so."""
    lacks: set[str] = field(default_factory=set)
    """Those of algorithm, instance and seed that the source does not name, so that they were made up."""

    def __post_init__(self) -> None:
        absent = {name: value for name, value in _DEFAULTS.items() if name not in self.frame}
        self.frame = self.frame.assign(**absent).reset_index(drop=True)

    def select(self, request: Request, columns: list[str]) -> None:
        """Keep the rows that `where` accepts, for those of these columns that are algorithm, instance or seed."""
        for column in columns:
            role = column.casefold()
            if role in {"algorithm", "instance", "seed"} - self.lacks:
                self.frame = self.frame[request.accepts(column, self.frame[role])]
        if self.frame.empty:
            raise InputError("has no results")
