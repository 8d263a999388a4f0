"""What the user has said about the tables, and the commands that say it."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from metaheur import InputError, suggestion
from metaheur_plant_tables.evidence.vocabulary import SYNONYMS

FormName = Literal["arcs", "chart", "matrix", "routings", "steps", "sequence-matrix", "operations", "log"]

Where = Mapping[str, str | list[str]]
"""For some headers, the value or the values of the rows that count."""

ROLES = (*SYNONYMS, "steps")
NO_COLUMN = "none"
"""As a header, this says that no column has the role."""


@dataclass(frozen=True)
class Hints:
    """The problem's settings of the same names."""

    sheet: str | None = None
    table: str | None = None
    form: FormName | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """For each role that the user has named, its header or the header's address."""
    decimal: str | None = None
    dates: str | None = None
    route_separator: str | None = None
    default_demand: float | None = None
    where: Where = field(default_factory=dict)

    def __post_init__(self) -> None:
        for role in self.columns:
            if role not in ROLES:
                raise InputError(f"problem.columns.{role}: unknown key. {suggestion(role, ROLES)}")

    def named(self, role: str) -> str | None:
        """Return the header that the user has named for a role, in lower case and with single spaces."""
        if role not in self.columns:
            return None
        return " ".join(self.columns[role].split()).casefold()


def setting(key: str, value: str) -> str:
    """Return the option that gives a setting of the problem, ready to be pasted into a shell."""
    return "--set " + shlex.quote(f"problem.{key}={value}")
