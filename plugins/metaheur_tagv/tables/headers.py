"""Finds a table's header row, and what its columns mean."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from metaheur import InputError, Row, Sheet, header_key, is_total, suggestion

HEADER_ROWS = 30

_AMOUNT = "quantity qty volume amount units pieces pcs menge anzahl stuckzahl cantidad quantite"
# As `header_key` spells them, with a dash for a space.
_SYNONYMS = {
    "from": "from source src origin start sender von quelle de desde origen origine",
    "to": "to target destination dest dst sink end receiver nach ziel senke vers a hasta destino",
    "flow": f"flow flows trips loads load moves pallets frequency weight count value demand fluss flux flujo {_AMOUNT}",
    "part": "part parts product item job sku article component material teil artikel produkt piece pieza",
    "demand": f"demand per-year per-week annual flow loads bedarf jahresbedarf jahresmenge demande demanda {_AMOUNT}",
    "routing": "routing routings route sequence path process-plan process operations steps machines "
    "arbeitsplan arbeitsfolge gamme",
    "operation": "operation op step seq sequence order position arbeitsgang vorgang",
    "machine": "machine machines station workstation work-center work-centre workcenter resource equipment "
    "department dept maschine arbeitsplatz maquina poste name id",
    "x": "x xpos xcoord easting abscisse",
    "y": "y ypos ycoord northing ordonnee",
    "unit_time": "unit-time unittime time-per-unit cycle-time processing-time process-time handling-time time "
    "stuckzeit taktzeit zeit",
    "loop": "loop zone cell group cluster agv schleife boucle",
}
_WORDS = {role: [word.replace("-", " ") for word in words.split()] for role, words in _SYNONYMS.items()}
# As parts of a longer header, these say nothing.
_WHOLE_ONLY = {"a", "de", "name", "id", "start", "end", "process", "position", "order", "machines", "time"}
_STEP = re.compile(r"(?:op|operation|step|stage|machine|station) ?\d+|(?:first|last|final) (?:op|operation|step)")


class Hints(NamedTuple):
    """What the user has said about the tables."""

    sheet: str | None
    columns: Mapping[str, str]
    decimal: str | None
    route_separator: str | None


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header: Row
    columns: dict[str, int]
    """Where each role stands."""

    def body(self) -> list[Row]:
        """The rows under the header, without totals, units, comments, footnotes and repeats of the header."""
        below = [row for row in self.sheet.rows if row.line > self.header.line and row.cells != self.header.cells]
        rows = [row for row in below if not self._is_aside(row)]
        # A lone first cell is a whole row only in a bare list of machines, or as an operation of the part above.
        lone_cells_count = self.columns.get("machine") == 0 and (len(self.columns) == 1 or "part" in self.columns)
        while rows and len(rows[-1].cells) == 1 and not lone_cells_count:
            rows.pop()
        self._remark_on_columns()
        if skipped := sorted({row.line for row in below} - {row.line for row in rows}):
            self.sheet.remarks.append(f"totals or notes in row {', '.join(map(str, skipped[:5]))} left out")
        return rows

    def text(self, row: Row, role: str) -> str:
        if not (cell := row.cell(self.columns[role])):
            raise self.sheet.error(f"{self.header.cells[self.columns[role]]!r} is empty", row, self.columns[role])
        return str(cell)

    def check_width(self, row: Row) -> None:
        if len(row.cells) > len(self.header.cells):
            cause = "has more cells than the header. Is there a decimal comma, or a comma in a name, without quotes?"
            raise self.sheet.error(cause, row)

    def _remark_on_columns(self) -> None:
        names, used = self.header.cells, {*self.columns.values(), *step_columns(self.header)}
        renamed = ((role.replace("_", " "), names[column]) for role, column in self.columns.items())
        self.sheet.remarks += [f"{name!r} as {role}" for role, name in renamed if header_key(name) != role]
        if unused := [repr(name) for column, name in enumerate(names) if name and column not in used]:
            self.sheet.remarks.append(f"not used: {', '.join(unused[:6])}")

    def _is_aside(self, row: Row) -> bool:
        filled = [cell for cell in row.cells if cell]
        words = [cell for cell in filled if re.search(r"[^\d\s.,'’+-]", cell)]
        if all(re.fullmatch(r"\(\D*\)|\[\D*\]", cell) for cell in filled):
            return True
        return (len(words) == 1 and is_total(words[0], among_words=True)) or (
            len(filled) == 1 and filled[0].startswith("#")
        )


def step_columns(header: Row) -> list[int]:
    """The columns of a routing that is written as Op 1, Op 2 and so on."""
    return [column for column, cell in enumerate(header.cells) if _STEP.fullmatch(header_key(cell))]


def check_hints(hints: Hints) -> None:
    for role in hints.columns:
        if role not in _WORDS:
            raise InputError(f"problem.columns.{role}: unknown key. {suggestion(role, _WORDS)}")


def find_table(sheet: Sheet, hints: Hints, required: tuple[str, ...], optional: tuple[str, ...] = ()) -> Table | None:
    """The first row that has a column for each required role."""
    for row in sheet.rows[:HEADER_ROWS]:
        claims = _claims(row, hints, (*required, *optional))
        if all(role in claims for role in required) and not row.cells[0].startswith("# "):
            for role, columns in claims.items():
                if len(columns) > 1:
                    names = " and ".join(repr(row.cells[column]) for column in columns[:3])
                    remedy = f"Choose with --set 'problem.columns.{role}=HEADER'"
                    raise sheet.error(f"the columns {names} could each be the {role}. {remedy}", row)
            return Table(sheet, row, {role: columns[0] for role, columns in claims.items()})
    return None


def nearest_miss(sheets: list[Sheet], hints: Hints, forms: Iterable[tuple[str, ...]]) -> str | None:
    """Which column the most promising header lacks."""
    tries = [(sheet, row, form) for form in forms for sheet in sheets for row in sheet.rows[:HEADER_ROWS]]
    sheet, row, form = max(tries, key=lambda one: len(_claims(one[1], hints, one[2])) / len(one[2]))
    found = _claims(row, hints, form)
    if 2 * len(found) < len(form) or not (lacking := [role for role in form if role not in found]):
        return None
    place = f"sheet {sheet.name!r}, row {row.line}" if sheet.name else f"line {row.line}"
    remedy = f"Name it with --set 'problem.columns.{lacking[0]}=HEADER'"
    return f"{place} has {' and '.join(found)}, but no {lacking[0]}. {remedy}"


def direction_of(label: str) -> list[str]:
    """The words of a label that mean from or to, in their order."""
    return [role for word in header_key(label).split() for role in ("from", "to") if word in _WORDS[role]]


def _claims(row: Row, hints: Hints, roles: tuple[str, ...]) -> dict[str, list[int]]:
    """A header that the user names counts first, then a whole synonym, then one among other words."""
    keys = dict(enumerate(header_key(cell) for cell in row.cells))
    claims: dict[str, list[int]] = {}
    for closeness in ("named", "whole", "within", "vague"):
        found = {
            role: [column for column, key in keys.items() if _matches(row.cells[column], key, role, closeness, hints)]
            for role in roles
            if role not in claims
        }
        for role, columns in found.items():
            if free := [column for column in columns if column in keys]:
                claims[role] = free
                keys = {column: key for column, key in keys.items() if column not in free}
    return claims


def _matches(cell: str, key: str, role: str, closeness: str, hints: Hints) -> bool:
    if role in hints.columns:
        return closeness == "named" and cell.casefold() == " ".join(hints.columns[role].split()).casefold()
    if closeness == "within":
        words = (word for word in _WORDS[role] if word not in _WHOLE_ONLY)
        return len(key.split()) <= 5 and not _STEP.fullmatch(key) and any(f" {word} " in f" {key} " for word in words)
    return key in _WORDS[role] and closeness == ("vague" if key in _WHOLE_ONLY else "whole")
