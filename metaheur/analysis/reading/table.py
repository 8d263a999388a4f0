"""A sheet's cells under their headers."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from metaheur.analysis.reading.request import Request
from metaheur.analysis.reading.vocabulary import key_of
from metaheur.analysis.reading.wording import some
from metaheur.common.errors import InputError
from metaheur.io.csv_writing import as_typed
from metaheur.io.sheets import Row, Sheet

NAME_SEPARATOR = " / "
"""It stands between the parts of a name that is made of several columns."""


class NoResultsError(InputError):
    """The error for a sheet that is not a table of results at all. A workbook may have such sheets."""


class ErrorCell(str):
    """A cell that holds an error, such as #REF!. It keeps its place in the file, however the table is reshaped."""

    sheet: Sheet
    row: Row
    column: int

    @classmethod
    def at(cls, sheet: Sheet, row: Row, column: int) -> "ErrorCell":
        """The error cell in this place."""
        cell = cls(row.cell(column))
        cell.sheet = sheet
        cell.row = row
        cell.column = column
        return cell

    def refuse(self) -> None:
        """Raise the error that names the cell's address."""
        self.sheet.text(self.row, self.column)


@dataclass
class Table:
    """A table that is being read. A column is known by its position."""

    sheet: Sheet
    name: str
    headers: list[str]
    cells: pd.DataFrame
    """The texts, with the lines of the file as the index."""
    cautions: list[str] = field(default_factory=list)
    holds_means: bool = False
    settings: set[int] = field(default_factory=set)
    """Columns that are known to have been chosen before the run."""
    outcomes: set[int] = field(default_factory=set)
    """Columns that are known not to have been."""
    failed_lines: set[int] | None = None
    """The runs that have failed, if the table has a record of that."""
    header_errors: list[ErrorCell] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.keys = [key_of(header) for header in self.headers]

    def title(self, column: int) -> str:
        """The column's header, or its number if it has none."""
        return self.headers[column] or f"column {column + 1}"

    def titles(self, columns: Iterable[int]) -> list[str]:
        """The title of each column."""
        return [self.title(column) for column in columns]

    def add_column(self, header: str, cells: pd.Series) -> None:
        """Add a column on the right."""
        self.cells = self.cells.copy()
        self.cells[len(self.headers)] = cells.astype(object)
        self.headers.append(header)
        self.keys.append(key_of(header))

    def find(self, header: str) -> int | None:
        """The column that the user means by this header. The closest spelling counts."""
        titles = self.titles(range(len(self.headers)))
        for spelling in (str, str.casefold, _without_prefix, _without_punctuation):
            found = [column for column, title in enumerate(titles) if spelling(title) == spelling(header)]
            if len(found) > 1:
                raise self.refusal(f"two columns are headed {header[:60]!r}")
            if found:
                return found[0]
        return None

    def given(self, request: Request) -> dict[str, list[int]]:
        """The columns that the user has named for each role, as far as this table has them."""
        roles: dict[str, list[int]] = {}
        for role, headers in request.columns.items():
            for header in headers:
                columns = self._find_joined(header)
                if columns:
                    request.headers_matched.add(header)
                    roles[role] = list(dict.fromkeys([*roles.get(role, []), *columns]))
        return roles

    def _find_joined(self, text: str) -> list[int]:
        """The columns of a text such as Size+Radius. A header may have a plus sign of its own."""
        whole = self.find(text.strip())
        if whole is not None:
            return [whole]
        for position in reversed(range(len(text))):
            first = self.find(text[:position].strip()) if text[position] == "+" else None
            if first is not None and (rest := self._find_joined(text[position + 1 :])):
                return [first, *rest]
        return []

    def names(self, columns: list[int], role: str) -> pd.Series:
        """The name that these columns give to each row's algorithm or instance."""
        parts = zip(*(self.cells[column] for column in columns), strict=True)
        texts = [as_typed(NAME_SEPARATOR.join(filter(None, row))) for row in parts]
        if "" in texts and role != "seed":
            raise self.error_at(self.cells.index[texts.index("")], columns[0], f"the {role} is missing")
        return pd.Series(texts, index=self.cells.index, dtype=str).map(str)

    def refuse_errors(self, columns: Iterable[int]) -> None:
        """Refuse the first error cell in these columns."""
        for column in sorted(columns):
            for cell in self.cells[column].tolist():
                if isinstance(cell, ErrorCell):
                    cell.refuse()

    def refuse_header_errors(self) -> None:
        """Refuse an error cell in the header, since there is no telling whether its column is needed."""
        for cell in self.header_errors:
            cell.refuse()

    def error_at(self, line: int, column: int | None, cause: str) -> InputError:
        """An error that names a line or a cell."""
        return self.sheet.error(cause, Row(line, []), column)

    def refusal(self, cause: str, kind: type[InputError] = InputError) -> InputError:
        """An error about the table as a whole, which lists its headers."""
        headers = some(self.titles(range(len(self.headers))), 200)
        return kind(str(self.sheet.error(f"{cause}. The headers are: {headers}")))

    def describe(self, uses: dict[str, list[int]], remarks: list[str]) -> str:
        """Say which columns were used as what, and which were ignored."""
        used = {column for columns in uses.values() for column in columns}
        parts = [f"{role}: {some(self.titles(columns), 200)}" for role, columns in uses.items() if columns]
        ignored = [column for column in range(len(self.headers)) if column not in used]
        parts += remarks
        parts.append(f"ignored: {some(self.titles(ignored)) or 'nothing'}")
        return "; ".join(parts)


def _without_prefix(header: str) -> str:
    return header.casefold().removeprefix("params.").removeprefix("metrics.").removeprefix("tags.")


def _without_punctuation(header: str) -> str:
    if "+" in header:  # IGD+ is not IGD
        return header
    return key_of(header).replace(" ", "") or header
