"""The account of how a file was read, by which the user can tell whether it was understood."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from metaheur import Sheet, header_key
from metaheur_plant_tables.evidence import vocabulary
from metaheur_plant_tables.evidence.headers import USUAL, mentions
from metaheur_plant_tables.machines import Machines
from metaheur_plant_tables.reading import Reading, Roles
from metaheur_plant_tables.refusals import column_setting
from metaheur_plant_tables.tables.fits import Fit, fits
from metaheur_plant_tables.tables.table import Column, Table
from metaheur_plant_tables.weighing import signs, title_signs

_MOST_NAMED = 6


@dataclass
class Source:
    """One table that was read."""

    content: str
    """What it gave, such as "demand"."""
    place: str
    used: dict[str, str] = field(default_factory=dict)
    """The header of each role."""
    ignored: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        roles = {role.replace("_", " "): heading for role, heading in self.used.items()}
        notes = [f"{heading!r} as {role}" for role, heading in roles.items() if header_key(heading) != role]
        if self.ignored:
            notes.append(f"not used: {', '.join(map(repr, self.ignored[:_MOST_NAMED]))}")
        notes += self.remarks
        return f"{self.content} from {self.place}" + (f" ({'; '.join(notes)})" if notes else "")


@dataclass
class Account:
    """The tables that were read and those that were not, and what looks odd."""

    form: str
    """The form's name, as the setting `form` takes it."""
    sources: list[Source]
    unused: list[str] = field(default_factory=list)
    """The sheets and the tables that were not used."""
    oddities: list[str] = field(default_factory=list)

    def line(self, totals: str) -> str:
        """Return the account as one line, with the totals of what was read."""
        line = f"Read {', and '.join(map(str, self.sources))}: {totals}."
        if self.unused:
            are_sheets = all(name.startswith(("'", '"')) for name in self.unused)
            line += f" {'Sheets not' if are_sheets else 'Not'} used: {', '.join(self.unused)}."
        return line

    def in_full(self) -> str:
        """Return the account with a paragraph for each table."""
        lines = []
        for source in self.sources:
            lines.append(f"Read {source.content} from {source.place}.")
            if source.used:
                roles = [f"{heading!r} as {role.replace('_', ' ')}" for role, heading in source.used.items()]
                lines.append(f"  Columns used: {', '.join(roles)}")
            if source.ignored:
                lines.append(f"  Columns ignored: {', '.join(map(repr, source.ignored))}")
            if source.remarks:
                lines.append(f"  Notes: {'; '.join(source.remarks)}")
        if self.unused:
            lines.append(f"Sheets and tables not used: {', '.join(self.unused)}")
        return "\n".join(lines)


def give_account(
    reading: Reading, machines: Machines | None, sheets: Sequence[Sheet], tables: Sequence[Table]
) -> Account:
    """Return the account of a reading, and of the tables that were joined to it."""
    flows = reading.flows
    used: dict[Table, dict[str, Fit]] = {reading.table: {}}
    for role, fit in reading.roles.items():
        if fit.join:
            used[reading.table].setdefault("part", Fit(fit.join.own, fit.weight))
            used.setdefault(fit.column.table, {})["key"] = Fit(fit.join.other, fit.weight)
        used[fit.column.table][role] = fit

    sources = [_source(flows.form, reading.table, used[reading.table], reading.spread, flows.remarks)]
    if reading.spread and "steps" in reading.roles:
        sources[0].used["steps"] = f"{reading.spread[0].heading} to {reading.spread[-1].heading}"
    for table, roles in list(used.items())[1:]:
        sources.append(_source(" and ".join(role for role in roles if role != "key"), table, roles))
    if machines:
        content = ", ".join(machines.measures) or "the machines"
        sources.append(_source(content, machines.table, machines.roles, remarks=machines.remarks))
        used[machines.table] = dict(machines.roles)

    oddities = flows.oddities + _doubts(reading, list(used))
    return Account(reading.form, sources, _unused(sheets, tables, list(used)), oddities)


def _source(
    content: str, table: Table, roles: Roles, spread: Sequence[Column] = (), remarks: Sequence[str] = ()
) -> Source:
    source = Source(content, table.place, remarks=[*table.sheet.remarks, *table.remarks, *remarks])
    source.used = {role: fit.heading for role, fit in roles.items()}
    if not roles:  # a chart, which has its own remarks on what it leaves out
        return source
    read = {*_columns(roles), *spread}
    source.ignored = [column.heading for column in table.columns if column not in read]
    kept = {row.line for row in table.body}
    left_out = [str(row.line) for row in table.rows if row.line not in kept]
    if left_out:
        source.remarks.append(f"totals, units or notes in row {', '.join(left_out[:_MOST_NAMED])} left out")
    return source


def _columns(roles: Roles) -> list[Column]:
    return [column for fit in roles.values() for column in (fit.column, *fit.later_periods)]


def _doubts(reading: Reading, tables: list[Table]) -> list[str]:
    doubts = []
    against = [sign.reason for sign in reading.signs if sign.weight < 0]
    by_title = title_signs(reading)
    if len(against) > 1 and not any(sign.weight > 0 for sign in signs(reading)):
        doubts.append(f"The flows look like distances, since {', and '.join(against)}.")
    doubts += [f"The table may not hold flows, since {sign.reason}." for sign in by_title if sign.weight < 0]

    for role in reading.roles.keys() & {"flow", "demand"} - reading.hints.columns.keys():
        for fit in fits(reading.column(role).table, role, reading.hints):
            if fit.weight >= USUAL and fit.column not in _columns(reading.roles):
                doubts.append(f"{fit.heading!r} is not counted, only {reading.roles[role].heading!r}.")

    if "demand" in reading.roles and "container" not in reading.roles:
        batches = [
            column for table in tables for column in table.columns if mentions(column.label, vocabulary.BATCH_SIZES)
        ]
        for column in batches[:1]:
            remedy = column_setting("container", column, reading.context.tables)
            doubts.append(f"{column.heading!r} is not used. If a vehicle carries one batch at a time, {remedy}")
    return doubts


def _unused(sheets: Sequence[Sheet], tables: Sequence[Table], used: list[Table]) -> list[str]:
    unused = []
    for sheet in sheets:
        its_tables = [table for table in tables if table.sheet.name == sheet.name]
        if any(table in used for table in its_tables):
            suffix = f" of {sheet.name!r}" if sheet.name else ""
            others = [table for table in its_tables if table not in used and table.rows]
            unused += [f"the table at {table.address}{suffix}" for table in others]
        else:
            unused.append(f"{sheet.name!r} (hidden)" if sheet.hidden else repr(sheet.name))
    return unused
