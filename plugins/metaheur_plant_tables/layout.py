"""The table of a layout, which gives each machine's loop."""

from metaheur import InputFile, as_typed
from metaheur_plant_tables.file_tables import FileTables
from metaheur_plant_tables.hints import Hints
from metaheur_plant_tables.tables.fits import Fit, fits
from metaheur_plant_tables.tables.table import Column


def read_layout(file: InputFile, hints: Hints) -> list[list[str]]:
    """Read the machines of each loop from the first table with the columns machine and loop."""
    for table in FileTables(file, hints).visible:
        loop_fits = fits(table, "loop", hints)
        if not loop_fits:
            continue
        machine_fits = [fit for fit in fits(table, "machine", hints) if fit.column is not loop_fits[0].column]
        if not machine_fits or machine_fits[0].is_guess:
            continue

        loop = _clearly_best(loop_fits, "loop")
        machine = _clearly_best(machine_fits, "machine")
        loops: dict[str, list[str]] = {}
        for row in table.body:
            loops.setdefault(loop.text(row).casefold(), []).append(as_typed(machine.text(row)))
        return list(loops.values())
    raise file.error("no layout was recognised. It needs the columns machine and loop, or problem.columns to name them")


def _clearly_best(candidates: list[Fit], role: str) -> Column:
    best, *others = candidates
    if others and others[0].weight == best.weight:
        table = best.column.table
        doubt = f"the columns {best.column.heading!r} and {others[0].column.heading!r} could each be the {role}"
        raise table.sheet.error(f"{doubt}. Choose with --set 'problem.columns.{role}=HEADER'", table.header)
    return best.column
