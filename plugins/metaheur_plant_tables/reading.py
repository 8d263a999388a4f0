"""A reading: one way to understand a table, with the weight of the evidence for it."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

from metaheur_plant_tables.evidence.purpose import Sign
from metaheur_plant_tables.flows import Flows
from metaheur_plant_tables.hints import NO_COLUMN, FormName, Hints
from metaheur_plant_tables.tables.fits import NAMED, Fit
from metaheur_plant_tables.tables.table import Column, Table

Roles = Mapping[str, Fit]
"""The column of each role that has one."""


@dataclass(frozen=True)
class Context:
    """What a form may know beside its table."""

    hints: Hints
    tables: Sequence[Table] = ()
    """All the tables in which a demand may be looked up."""
    demand_tables: Sequence[Table] = ()
    """Those of them that are from the file that was given for the demand."""
    known_machines: Collection[str] = ()
    """The names in the tables of machines, in lower case."""
    needs_amounts: bool = True
    """Whether flows are wanted, or only the routes."""


@dataclass(eq=False)
class Reading:
    """A table in one form, with one role for each column that is used."""

    form: FormName
    table: Table
    context: Context
    roles: Roles
    evidence: float
    """What the values add to the weights of the columns, or take from them."""
    reader: Callable[["Reading"], Flows]
    signs: list[Sign] = field(default_factory=list)
    """What speaks for the table as the table of flows, or against it."""
    spread: Sequence[Column] = ()
    """The columns that together hold the steps, or the chart."""

    @property
    def weight(self) -> float:
        """How well the table fits this reading. It compares the readings of one table."""
        return self.evidence + sum(fit.weight for fit in self.roles.values())

    @property
    def guesses(self) -> list[str]:
        """The roles whose columns are only guessed. Steps that count up in every part need no header."""
        return [role for role, fit in self.roles.items() if fit.is_guess and role != "operation"]

    @property
    def hints(self) -> Hints:
        """What the user has said about the tables."""
        return self.context.hints

    @cached_property
    def flows(self) -> Flows:
        """The flows that this reading gives. A faulty cell raises an InputError."""
        return self.reader(self)

    def column(self, role: str) -> Column:
        """Return the column of a role."""
        return self.roles[role].column


def assignments(
    candidates: Mapping[str, list[Fit]], hints: Hints, required: Collection[str] = ()
) -> Iterator[dict[str, Fit]]:
    """Yield every way to give the roles different columns. A role may stay empty, unless it is required or named."""
    options: list[list[Fit | None]] = []
    for role, fits in candidates.items():
        is_named = hints.named(role) not in (None, NO_COLUMN) and any(fit.weight >= NAMED for fit in fits)
        options.append([*fits] if role in required or is_named else [*fits, None])

    for choice in product(*options):
        roles = {role: fit for role, fit in zip(candidates, choice, strict=True) if fit}
        if len({fit.column for fit in roles.values()}) == len(roles):
            yield roles
