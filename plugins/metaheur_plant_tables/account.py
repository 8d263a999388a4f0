"""The account of how a file was read, by which the user can tell whether it was understood."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from metaheur import Sheet, header_key
from metaheur_plant_tables.evidence import vocabulary
from metaheur_plant_tables.evidence.headers import mentions
from metaheur_plant_tables.machines import Machines
from metaheur_plant_tables.reading import Reading
from metaheur_plant_tables.refusals import column_setting
from metaheur_plant_tables.tables.table import Column, Table
from metaheur_plant_tables.weighing import signs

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
    used: dict[Table, dict[str, Column]] = {reading.table: {}}
    for role, (column, _, join) in reading.roles.items():
        if join:
            used[reading.table].setdefault("part", join.own)
            used.setdefault(column.table, {})["key"] = join.other
        used[column.table][role] = column

    sources = [_source(flows.form, reading.table, used[reading.table], reading.spread, flows.remarks)]
    if reading.spread and "steps" in reading.roles:
        sources[0].used["steps"] = f"{reading.spread[0].heading} to {reading.spread[-1].heading}"
    for table, columns in list(used.items())[1:]:
        sources.append(_source(" and ".join(role for role in columns if role != "key"), table, columns))
    if machines:
        columns = {role: fit.column for role, fit in machines.roles.items()}
        content = ", ".join(machines.measures) or "the machines"
        sources.append(_source(content, machines.table, columns, remarks=machines.remarks))
        used[machines.table] = columns

    oddities = flows.oddities + _doubts(reading, list(used))
    return Account(reading.form, sources, _unused(sheets, tables, list(used)), oddities)


def _source(
    content: str, table: Table, columns: dict[str, Column], spread: Sequence[Column] = (), remarks: Sequence[str] = ()
) -> Source:
    source = Source(content, table.place, remarks=[*table.sheet.remarks, *remarks])
    source.used = {role: column.heading for role, column in columns.items()}
    if not columns:  # a chart, which has its own remarks on what it leaves out
        return source
    read = {*columns.values(), *spread}
    source.ignored = [column.heading for column in table.columns if column not in read]
    kept = {row.line for row in table.body}
    left_out = [str(row.line) for row in table.rows if row.line not in kept]
    if left_out:
        source.remarks.append(f"totals, units or notes in row {', '.join(left_out[:_MOST_NAMED])} left out")
    return source


def _doubts(reading: Reading, tables: list[Table]) -> list[str]:
    doubts = []
    reasons = [sign.reason for sign in reading.signs if sign.weight < 0]
    if len(reasons) > 1 and not any(sign.weight > 0 for sign in signs(reading)):
        doubts.append(f"The flows look like distances, since {', and '.join(reasons)}.")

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
        its_tables = [table for table in tables if table.sheet is sheet]
        if any(table in used for table in its_tables):
            suffix = f" of {sheet.name!r}" if sheet.name else ""
            others = [table for table in its_tables if table not in used and table.rows]
            unused += [f"the table at {table.address}{suffix}" for table in others]
        else:
            unused.append(f"{sheet.name!r} (hidden)" if sheet.hidden else repr(sheet.name))
    return unused
