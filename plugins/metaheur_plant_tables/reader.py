"""The readers of whole files: a plant's flows and machines, its parts' routes alone, and a layout."""

from collections.abc import Sequence
from dataclasses import dataclass

from metaheur import Floats, InputError, InputFile, Sheet, as_typed, read_sheets, suggestion
from metaheur_plant_tables.account import Account, Source, give_account
from metaheur_plant_tables.flows import Flows
from metaheur_plant_tables.forms.job_shop import read_job_shop
from metaheur_plant_tables.hints import NO_COLUMN, Hints
from metaheur_plant_tables.machines import Candidate, Machines, best_machines, machine_candidates
from metaheur_plant_tables.numbering import Numbering, number_machines
from metaheur_plant_tables.reading import Context, Reading
from metaheur_plant_tables.refusals import unrecognised
from metaheur_plant_tables.tables.fits import fits, is_called
from metaheur_plant_tables.tables.side_by_side import find_tables
from metaheur_plant_tables.tables.table import Table
from metaheur_plant_tables.weighing import best_reading


@dataclass(frozen=True)
class Contents:
    """What a file's tables say about a plant."""

    flows: Flows
    numbering: Numbering
    measures: dict[str, Floats]
    """Those of x, y and unit_time that are given, with a value for each machine."""
    account: Account


def read_flows(
    file: InputFile, machines_file: InputFile | None, demand_file: InputFile | None, hints: Hints
) -> Contents:
    """Read a plant's flows, and its machines where a table describes them.

    Args:
        file: The file with the table of flows. It may hold the tables of machines and of demand too.
        machines_file: The file with the table of machines, if that has one of its own.
        demand_file: The file with the parts' demand or pieces a container, if they have one of their own.
        hints: What the user has said about the tables.

    Raises:
        InputError: If no table is recognised, or one is faulty or ambiguous.
    """
    machine_tables = _Tables(machines_file, hints).visible if machines_file else []
    demand_tables = _Tables(demand_file, hints).visible if demand_file else []
    job_shop = read_job_shop(file)
    if job_shop:
        if demand_file:
            raise file.error("is a job-shop file, whose jobs have no names. It cannot be joined to problem.demand")
        candidates = list(machine_candidates(machine_tables, hints, in_own_file=True))
        return _job_shop_contents(file, job_shop, _machines(candidates, job_shop, machines_file, hints))

    own = _Tables(file, hints)
    _check_named_columns(hints, own.visible + machine_tables + demand_tables)
    candidates = list(machine_candidates(machine_tables or own.visible, hints, in_own_file=bool(machines_file)))
    known = {name for candidate in candidates if machines_file or candidate.is_plain for name in candidate.names}
    context = Context(hints, own.visible + demand_tables, demand_tables, known)

    reading = best_reading(file, own.asked_for(), context)
    if not reading:
        raise unrecognised(file, own.asked_for(), hints, own.hidden_names)
    _check_has_rows(reading)
    if demand_file and not any(fit.column.table in demand_tables for fit in reading.roles.values()):
        cause = f"has no demand that can be joined to {reading.table.place}. Both need a column of the same parts"
        raise demand_file.error(f"{cause}. Name unusual headers with problem.columns.demand and problem.columns.part")

    others = [candidate for candidate in candidates if candidate.table is not reading.table]
    machines = _machines(others, reading.flows, machines_file, hints)
    return _contents(reading, machines, own)


def read_routes(file: InputFile, hints: Hints) -> Contents | None:
    """Read the machines that each part visits, whatever its demand. Return None if the file has no routes."""
    job_shop = read_job_shop(file)
    if job_shop:
        return _job_shop_contents(file, job_shop, None)
    own = _Tables(file, hints)
    _check_named_columns(hints, own.visible)
    reading = best_reading(file, own.asked_for(), Context(hints, own.visible, needs_amounts=False))
    if not reading:
        return None
    _check_has_rows(reading)
    return _contents(reading, None, own)


def chosen_sheet(file: InputFile, hints: Hints) -> Sheet:
    """Return the sheet that the user has named, or else the first that is not hidden."""
    if hints.sheet is None:
        return read_sheets(file)[0]
    return _Tables(file, hints).sheet_titled(hints.sheet)


def read_layout(file: InputFile, hints: Hints) -> list[list[str]]:
    """Read the machines of each loop from the first table with the columns machine and loop."""
    for table in _Tables(file, hints).visible:
        loop_fits = fits(table, "loop", hints)
        machine_fits = [
            fit for fit in fits(table, "machine", hints) if fit.column not in [it.column for it in loop_fits[:1]]
        ]
        if not loop_fits or not machine_fits or machine_fits[0].is_guess:
            continue
        for role, (first, *others) in (("loop", loop_fits), ("machine", machine_fits)):
            if others and others[0].weight == first.weight:
                doubt = (
                    f"the columns {first.column.heading!r} and {others[0].column.heading!r} could each be the {role}"
                )
                raise table.sheet.error(f"{doubt}. Choose with --set 'problem.columns.{role}=HEADER'", table.header)

        loops: dict[str, list[str]] = {}
        for row in table.body:
            loop = loop_fits[0].column.text(row).casefold()
            loops.setdefault(loop, []).append(as_typed(machine_fits[0].column.text(row)))
        return list(loops.values())
    raise file.error("no layout was recognised. It needs the columns machine and loop, or problem.columns to name them")


class _Tables:
    """The sheets of a file, and their tables. A hidden sheet counts as visible only where the user names it."""

    def __init__(self, file: InputFile, hints: Hints) -> None:
        self._file = file
        self._hints = hints
        self.sheets = read_sheets(file, hidden=True)
        shown = [sheet for sheet in self.sheets if not sheet.hidden or self._is_named(sheet)]
        self.hidden_names = [str(sheet.name) for sheet in self.sheets if not any(sheet is it for it in shown)]
        self.visible = [table for sheet in shown for table in find_tables(sheet, hints)]

    def asked_for(self) -> list[Table]:
        """Return the tables in which to look for flows."""
        tables = self.visible
        if self._hints.sheet is not None:
            tables = [table for table in tables if table.sheet is self.sheet_titled(self._hints.sheet)]
        if self._hints.table is None:
            return tables

        name = self._hints.table
        chosen = [table for table in tables if name.casefold() in map(str.casefold, [table.address, *table.titles])]
        if not chosen:
            addresses = ", ".join(table.address for table in tables)
            raise self._file.error(f"has no table {name!r}. Its headers start at: {addresses}")
        return chosen

    def sheet_titled(self, title: str) -> Sheet:
        """Return the sheet of this name, whatever its case."""
        for sheet in self.sheets:
            if str(sheet.name).casefold() == title.casefold():
                return sheet
        titles = [sheet.name for sheet in self.sheets if sheet.name]
        raise self._file.error(f"has no sheet {title!r}. {suggestion(title, titles)}")

    def _is_named(self, sheet: Sheet) -> bool:
        name = str(sheet.name).casefold()
        addresses = [str(self._hints.named(role)) for role in self._hints.columns]
        return name == (self._hints.sheet or "").casefold() or any(it.startswith(f"{name}!") for it in addresses)


def _check_named_columns(hints: Hints, tables: Sequence[Table]) -> None:
    """Refuse a header that no table has, since its role would be left empty in silence. A layout is read later."""
    columns = [column for table in tables for column in table.columns]
    for role in hints.columns.keys() - {"loop", "machine"}:
        name = str(hints.named(role))
        if name != NO_COLUMN and not any(is_called(column, name) for column in columns):
            nearest = suggestion(hints.columns[role], [column.heading for column in columns])
            raise InputError(f"problem.columns.{role}: no table has the header {hints.columns[role]!r}. {nearest}")


def _check_has_rows(reading: Reading) -> None:
    if not reading.flows.arcs:
        raise reading.table.sheet.error("has a header, but no rows under it")


def _machines(candidates: list[Candidate], flows: Flows, file: InputFile | None, hints: Hints) -> Machines | None:
    used = {name.casefold() for arc in flows.arcs for name in (arc.source, arc.target)}
    machines = best_machines(candidates, used, hints, in_own_file=bool(file))
    if file and not machines:
        raise file.error("has no table of machines: it needs the column machine, with x, y or unit time")
    return machines


def _contents(reading: Reading, machines: Machines | None, tables: _Tables) -> Contents:
    numbering = number_machines(reading.flows, machines, reading.table.sheet.error)
    account = give_account(reading, machines, tables.sheets, tables.visible)
    return Contents(reading.flows, numbering, machines.measures if machines else {}, account)


def _job_shop_contents(file: InputFile, flows: Flows, machines: Machines | None) -> Contents:
    numbering = number_machines(flows, machines, lambda cause, row: file.error(cause, row.line))
    account = Account("job-shop", [Source(flows.form, file.path.name, remarks=flows.remarks)])
    if machines:
        account.sources.append(Source(", ".join(machines.measures) or "the machines", machines.table.place))
    return Contents(flows, numbering, machines.measures if machines else {}, account)
