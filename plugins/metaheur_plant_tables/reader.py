"""The readers of whole files: a plant's flows and machines, or its parts' routes alone."""

from collections.abc import Sequence
from dataclasses import dataclass

from metaheur import Floats, InputError, InputFile, Sheet, read_sheets, suggestion
from metaheur_plant_tables.account import Account, Source, give_account
from metaheur_plant_tables.file_tables import FileTables
from metaheur_plant_tables.flows import Flows
from metaheur_plant_tables.forms.job_shop import read_job_shop
from metaheur_plant_tables.hints import NO_COLUMN, Hints
from metaheur_plant_tables.machines import Candidate, Machines, best_machines, machine_candidates
from metaheur_plant_tables.numbering import Numbering, number_machines
from metaheur_plant_tables.reading import Context, Reading
from metaheur_plant_tables.refusals import unrecognised
from metaheur_plant_tables.tables.fits import fits, is_called
from metaheur_plant_tables.tables.row_choice import check_none_withdrawn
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
    machine_tables = FileTables(machines_file, hints).visible if machines_file else []
    demand_tables = FileTables(demand_file, hints).visible if demand_file else []
    job_shop = read_job_shop(file)
    if job_shop:
        if demand_file:
            raise file.error("is a job-shop file, whose jobs have no names. It cannot be joined to problem.demand")
        candidates = list(machine_candidates(machine_tables, hints, in_own_file=True))
        return _job_shop_contents(file, job_shop, _machines(candidates, job_shop, machines_file, hints))

    own = FileTables(file, hints)
    _check_named_columns(hints, own.visible + machine_tables + demand_tables)
    candidates = list(machine_candidates(machine_tables or own.visible, hints, in_own_file=bool(machines_file)))
    known = {name for candidate in candidates if machines_file or candidate.is_plain for name in candidate.names}
    context = Context(hints, own.visible + demand_tables, demand_tables, known)

    reading = best_reading(file, own.asked_for(), context)
    if not reading:
        raise unrecognised(file, own.asked_for(), hints, own.hidden_names)
    _check_rows(reading)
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
    own = FileTables(file, hints)
    _check_named_columns(hints, own.visible)
    reading = best_reading(file, own.asked_for(), Context(hints, own.visible, needs_amounts=False))
    if not reading:
        return None
    _check_rows(reading)
    return _contents(reading, None, own)


def chosen_sheet(file: InputFile, hints: Hints) -> Sheet:
    """Return the sheet that the user has named, or else the first that is not hidden."""
    if hints.sheet is None:
        return read_sheets(file)[0]
    return FileTables(file, hints).sheet_titled(hints.sheet)


def _check_named_columns(hints: Hints, tables: Sequence[Table]) -> None:
    """Refuse a header that no table has, since its role would be left empty in silence. A layout is read later."""
    columns = [column for table in tables for column in table.columns]
    headers = [column.heading for column in columns]
    for role in hints.columns.keys() - {"loop", "machine"}:
        name = str(hints.named(role))
        is_sum = role in ("flow", "demand") and any(fits(table, role, hints) for table in tables)
        if name != NO_COLUMN and not is_sum and not any(is_called(column, name) for column in columns):
            raise _no_such_header(f"columns.{role}", hints.columns[role], headers)
    for header in hints.where:
        if header.casefold() not in map(str.casefold, headers):
            raise _no_such_header("where", header, headers)


def _no_such_header(key: str, header: str, headers: list[str]) -> InputError:
    return InputError(f"problem.{key}: no table has the header {header!r}. {suggestion(header, headers)}")


def _check_rows(reading: Reading) -> None:
    for table in dict.fromkeys(fit.column.table for fit in reading.roles.values()):
        check_none_withdrawn(table, reading.hints)
    if not reading.flows.arcs:
        raise reading.table.sheet.error("has a header, but no rows under it")


def _machines(candidates: list[Candidate], flows: Flows, file: InputFile | None, hints: Hints) -> Machines | None:
    used = {name.casefold() for arc in flows.arcs for name in (arc.source, arc.target)}
    machines = best_machines(candidates, used, hints, in_own_file=bool(file))
    if file and not machines:
        raise file.error("has no table of machines: it needs the column machine, with x, y or unit time")
    return machines


def _contents(reading: Reading, machines: Machines | None, tables: FileTables) -> Contents:
    numbering = number_machines(reading.flows, machines, reading.table.sheet.error)
    account = give_account(reading, machines, tables.sheets, tables.visible)
    return Contents(reading.flows, numbering, machines.measures if machines else {}, account)


def _job_shop_contents(file: InputFile, flows: Flows, machines: Machines | None) -> Contents:
    numbering = number_machines(flows, machines, lambda cause, row: file.error(cause, row.line))
    account = Account("job-shop", [Source(flows.form, file.path.name, remarks=flows.remarks)])
    if machines:
        account.sources.append(Source(", ".join(machines.measures) or "the machines", machines.table.place))
    return Contents(flows, numbering, machines.measures if machines else {}, account)
