"""The tables of a whole file, and those among them that the user has asked for."""

from metaheur import InputFile, Sheet, read_sheets, suggestion
from metaheur_plant_tables.forms.sequence_matrix import with_parts_in_rows
from metaheur_plant_tables.hints import Hints
from metaheur_plant_tables.tables.row_choice import with_chosen_rows
from metaheur_plant_tables.tables.side_by_side import find_tables
from metaheur_plant_tables.tables.table import Table


class FileTables:
    """The sheets of a file, and their tables. A hidden sheet counts as visible only where the user names it."""

    def __init__(self, file: InputFile, hints: Hints) -> None:
        self._file = file
        self._hints = hints
        self.sheets = read_sheets(file, hidden=True)
        shown = [sheet for sheet in self.sheets if not sheet.hidden or self._is_named(sheet)]
        self.hidden_names = [str(sheet.name) for sheet in self.sheets if not any(sheet is it for it in shown)]
        tables = [table for sheet in shown for table in find_tables(sheet, hints)]
        self.visible = [with_parts_in_rows(with_chosen_rows(table, hints)) for table in tables]

    def asked_for(self) -> list[Table]:
        """Return the tables in which to look for flows."""
        tables = self.visible
        if self._hints.sheet is not None:
            tables = [table for table in tables if table.sheet.name == self.sheet_titled(self._hints.sheet).name]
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
