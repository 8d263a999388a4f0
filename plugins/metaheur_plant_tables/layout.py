"""The table of a layout, which gives each machine's loop, and may give its stop and its transfers."""

import re
from collections import defaultdict
from dataclasses import dataclass

from metaheur import InputFile, Row, as_typed, header_key
from metaheur_plant_tables.file_tables import FileTables
from metaheur_plant_tables.hints import Hints
from metaheur_plant_tables.tables.fits import Fit, fits
from metaheur_plant_tables.tables.table import Column

_BETWEEN_LOOPS = re.compile(r"[,;]")
_STOPS = ("stop", "stop no", "stop number", "driving order")
_TRANSFERS = ("transfer", "transfers", "transfer to")


@dataclass(frozen=True)
class LayoutTable:
    """The columns of a layout."""

    machine: Column
    loop: Column
    stop: Column | None
    transfer: Column | None

    @property
    def has_paths(self) -> bool:
        """Whether it tells more than the loops."""
        return self.stop is not None or self.transfer is not None

    @property
    def unused(self) -> list[str]:
        """The headers of the other columns, but for the positions that a solve writes."""
        used = (self.machine, self.loop, self.stop, self.transfer)
        headings = [column.heading for column in self.loop.table.columns if column not in used]
        return [heading for heading in headings if header_key(heading) not in ("x", "y", "")]

    def loops(self) -> list[list[str]]:
        """Return the machines of each loop."""
        return [[self._machine_in(row) for row in rows] for rows in self._rows_by_loop().values()]

    def in_driving_order(self) -> list[list[str]]:
        """Return the machines of each loop, sorted by their stops."""
        table = self.loop.table
        if self.stop is None:
            raise table.sheet.error("has transfers but no driving order. Add a column 'stop'", table.header)

        loops = []
        for rows in self._rows_by_loop().values():
            machine_at: dict[float, str] = {}
            for row in rows:
                stop = table.sheet.number(row, self.stop.index)
                if stop in machine_at:
                    raise table.sheet.error(f"its loop has the stop {stop:g} twice", row, self.stop.index)
                machine_at[stop] = self._machine_in(row)
            loops.append([machine_at[stop] for stop in sorted(machine_at)])
        return loops

    def transfers(self) -> list[list[str]] | None:
        """Return the pairs of machines that name each other's loops as their transfers, or None if none does."""
        if self.transfer is None:
            return None
        sheet = self.loop.table.sheet
        station: dict[tuple[str, str], Row] = {}
        for loop, rows in self._rows_by_loop().items():
            for row in rows:
                for other in filter(None, map(_loop_key, _BETWEEN_LOOPS.split(row.cell(self.transfer.index)))):
                    if station.setdefault((_loop_key(loop), other), row) is not row:
                        raise sheet.error(f"is its loop's second transfer to loop {other}", row, self.transfer.index)

        pairs = []
        for (loop, other), row in station.items():
            if (other, loop) not in station:
                raise sheet.error(f"no machine of loop {other} has a transfer back to {loop}", row, self.transfer.index)
            if loop <= other:
                pairs.append([self._machine_in(row), self._machine_in(station[other, loop])])
        return pairs or None

    def _machine_in(self, row: Row) -> str:
        return as_typed(self.machine.text(row))

    def _rows_by_loop(self) -> dict[str, list[Row]]:
        rows = defaultdict(list)
        for row in self.loop.table.body:
            rows[self.loop.text(row).casefold()].append(row)
        return rows


def read_layout(file: InputFile, hints: Hints) -> LayoutTable:
    """Find the first table with the columns machine and loop."""
    for table in FileTables(file, hints).visible:
        loop_fits = fits(table, "loop", hints)
        if not loop_fits:
            continue
        machine_fits = [fit for fit in fits(table, "machine", hints) if fit.column is not loop_fits[0].column]
        if not machine_fits or machine_fits[0].is_guess:
            continue

        loop = _clearly_best(loop_fits, "loop")
        machine = _clearly_best(machine_fits, "machine")
        others = {header_key(column.heading): column for column in table.columns if column not in (loop, machine)}
        return LayoutTable(machine, loop, _first_of(others, _STOPS), _first_of(others, _TRANSFERS))
    raise file.error("no layout was recognised. It needs the columns machine and loop, or problem.columns to name them")


def _first_of(columns: dict[str, Column], headers: tuple[str, ...]) -> Column | None:
    return next((columns[key] for key in map(header_key, headers) if key in columns), None)


def _loop_key(text: str) -> str:
    """The same for "2" and for "Loop 2"."""
    return text.casefold().strip().removeprefix("loop").strip()


def _clearly_best(candidates: list[Fit], role: str) -> Column:
    best, *others = candidates
    if others and others[0].weight == best.weight:
        table = best.column.table
        doubt = f"the columns {best.column.heading!r} and {others[0].column.heading!r} could each be the {role}"
        raise table.sheet.error(f"{doubt}. Choose with --set 'problem.columns.{role}=HEADER'", table.header)
    return best.column
