"""The errors for a file that has no clear reading. Each says what to set."""

import re
from collections.abc import Iterable, Sequence

from metaheur import InputError, InputFile
from metaheur_plant_tables.evidence.purpose import Sign
from metaheur_plant_tables.hints import NO_COLUMN, Hints, setting
from metaheur_plant_tables.reading import Reading
from metaheur_plant_tables.tables.fits import fits
from metaheur_plant_tables.tables.table import Column, Table

_USUAL_FORMS = (
    ("from", "to", "flow"),
    ("part", "routing"),
    ("part", "machine"),
    ("part", "operation", "machine"),
    ("part", "time", "machine"),
)
_OPTIONAL_ROLES = ("order", "time", "demand", "container")
_NO_FORM = (
    "It needs the columns from, to and flow; or part and routing; or part and machine, with a row for each step; or it "
    "is a chart with the machines along both sides. Name unusual headers, as in "
    "--set 'problem.columns={from: Quelle, to: Senke, flow: Menge}'. For another problem than tagv, give --problem"
)
_ADD_UP = "To count them together, put their rows in one table."
_PLAIN_TEXT = re.compile(r"[^\W\d][\w ./()-]*")
"""Text that `--set` does not take for a number, a comment or a mapping."""
_FEWEST_MATRIX_COLUMNS = 3
_SHOWN_FLOWS = 2
_MOST_CHOICES = 5


def ambiguous(file: InputFile, best: Reading, rivals: Sequence[Reading]) -> InputError:
    """Return the error for close readings, which shows them, each with the setting that chooses it."""
    rival = rivals[0]
    roles = _differing_roles(best, rival)
    choices = [(best, rival), (rival, best)]
    closing = []
    if best.table is not rival.table:
        others = {other.table: other for other in rivals if other.table not in (best.table, rival.table)}
        choices += [(other, best) for other in others.values()]
        doubt = f"has {'several' if others else 'two'} tables that could each hold the flows"
        closing = [_ADD_UP]
    elif best.form == rival.form and len(roles) == 1 and roles[0] in best.roles.keys() & rival.roles.keys():
        headings = [repr(reading.roles[roles[0]].heading) for reading in (best, rival)]
        doubt = f"the columns {' and '.join(headings)} could each be the {roles[0]}"
        if best.column(roles[0]).table is not rival.column(roles[0]).table:
            closing = [_ADD_UP]
    else:
        doubt = "can be read in two ways"

    lines = [f"{doubt}. Choose one:"]
    for reading, other in choices[:_MOST_CHOICES]:
        lines.append(f"  {_described(reading, other)}")
        lines.append(f"    {' '.join(_settings(reading, other))}")
    return file.error("\n".join(lines + closing))


def not_flows(file: InputFile, reading: Reading, signs: Iterable[Sign]) -> InputError:
    """Return the error for a file whose best table seems to hold something else, such as distances."""
    reasons = "; ".join(sign.reason for sign in signs if sign.weight < 0)
    cause = f"{reading.table.place} seems to hold distances or the like ({reasons})"
    remedy = f"If it does hold the flows, say so with {' '.join(table_settings(reading.table))}"
    return file.error(f"no table of flows was recognised: {cause}. {remedy}")


def only_guessed(file: InputFile, reading: Reading) -> InputError:
    """Return the error for a table that can be read only by guessing what a column is."""
    (role,) = reading.guesses
    column = reading.column(role)
    remedy = f"If it is {column.heading!r}, say so with {column_setting(role, column, reading.context.tables)}"
    if role in _OPTIONAL_ROLES:
        remedy += f". If there is none, {setting(f'columns.{role}', NO_COLUMN)}"
    return file.error(f"no table of flows was recognised: {reading.table.place} has no clear {role}. {remedy}")


def unrecognised(file: InputFile, tables: Sequence[Table], hints: Hints, hidden: Sequence[str]) -> InputError:
    """Return the error for a file without any reading, with what the most promising header lacks."""
    cause = f"no table of flows was recognised. {_NO_FORM}"
    best_share = 0.0
    for table in tables:
        for roles in _USUAL_FORMS:
            found = [role for role in roles if any(not fit.is_guess for fit in fits(table, role, hints))]
            share = len(found) / len(roles)
            if share >= 1 / 2 and share > best_share:
                best_share = share
                cause = f"no table of flows was recognised: {_lack(table, found, roles)}"
    if any(map(_is_incidence_matrix, tables)):
        cause = "holds a matrix of 0 and 1, which gives no order of steps and so no flows. It suits --problem cells"
    if hidden:
        cause += f". The hidden sheet {hidden[0]!r} is used only with {setting('sheet', _as_text(hidden[0]))}"
    return file.error(cause)


def table_settings(table: Table) -> list[str]:
    """Return the settings that choose a table."""
    settings = []
    if table.sheet.name:
        settings.append(setting("sheet", _as_text(table.sheet.name)))
    if not table.is_alone or not table.sheet.name:
        settings.append(setting("table", table.address))
    return settings


def column_setting(role: str, column: Column, tables: Sequence[Table]) -> str:
    """Return the setting that gives a role to a column: by its header, or by its address if another has the same."""
    namesakes = [
        cell for table in tables for cell in table.header.cells if cell.casefold() == column.heading.casefold()
    ]
    name = column.heading if len(namesakes) <= 1 else column.address
    return setting(f"columns.{role}", _as_text(name))


def _is_incidence_matrix(table: Table) -> bool:
    marks = set().union(*(column.names for column in table.columns[1:]))
    return len(table.columns) > _FEWEST_MATRIX_COLUMNS and bool(marks) and marks <= {"0", "1", "x"}


def _lack(table: Table, found: list[str], roles: tuple[str, ...]) -> str:
    line = table.header.line
    where = f"sheet {table.sheet.name!r}, row {line}" if table.sheet.name else f"line {line}"
    lacking = [role for role in roles if role not in found]
    if not lacking:
        return f"{where} has {' and '.join(found)}, but no part visits two machines"
    role = lacking[0]
    if role == "to" and "Row Labels" in table.header.cells:
        return f"{where} heads a pivot table with both ends in one column. Show it in tabular form"
    return f"{where} has {' and '.join(found)}, but no {role}. Name it with --set 'problem.columns.{role}=HEADER'"


def _as_text(name: str) -> str:
    if _PLAIN_TEXT.fullmatch(name.replace("!", "")) and name.casefold() not in ("true", "false", "null"):
        return name
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _differing_roles(first: Reading, second: Reading) -> list[str]:
    own = {role: fit.column for role, fit in first.roles.items()}
    other = {role: fit.column for role, fit in second.roles.items()}
    return [role for role in own | other if own.get(role) is not other.get(role)]


def _settings(reading: Reading, other: Reading) -> list[str]:
    if reading.table is not other.table:
        return table_settings(reading.table)
    if reading.form != other.form:
        return [setting("form", reading.form)]
    settings = []
    for role in _differing_roles(reading, other):
        if role in reading.roles and reading.roles[role].later_periods:
            settings.append(setting(f"columns.{role}", _as_text(reading.roles[role].heading)))
        elif role in reading.roles:
            settings.append(column_setting(role, reading.column(role), reading.context.tables))
        else:
            settings.append(setting(f"columns.{role}", NO_COLUMN))
    return settings


def _described(reading: Reading, other: Reading) -> str:
    """Say what sets a reading apart, and what it gives."""
    choices = []
    if reading.table is not other.table:
        choices.append(reading.table.place)
        if reading.table.above:
            choices.append(f"titled {reading.table.titles[0][:40]!r}")
    elif reading.form != other.form:
        choices.append(f"as {reading.form}")
    else:
        for role in _differing_roles(reading, other):
            choices.append(f"{reading.roles[role].heading!r} as {role}" if role in reading.roles else f"no {role}")
    return f"{', '.join(choices)}: {_outcome(reading)}"


def _outcome(reading: Reading) -> str:
    try:
        flows = reading.flows
    except InputError as error:
        return f"this has a fault ({error})"
    spelling = {name.casefold(): name for arc in flows.arcs for name in (arc.source, arc.target)}
    heaviest = sorted(flows.totals().items(), key=lambda item: -item[1])[:_SHOWN_FLOWS]
    arcs = [f"{spelling[source]} > {spelling[target]} {flow:,.6g}" for (source, target), flow in heaviest]
    total = sum(flows.totals().values())
    return f"{flows.form}, {len(spelling):,} machines, {total:,.6g} in all, with {' and '.join(arcs) or 'no flow'}"
