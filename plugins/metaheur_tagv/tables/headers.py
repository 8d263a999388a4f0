"""The search for a table's header row, and for the role of each of its columns."""

from collections.abc import Iterable, Mapping
from enum import Enum, auto
from typing import NamedTuple

from metaheur import InputError, Row, Sheet, header_key, suggestion
from metaheur_tagv.tables.table import STEP_HEADER, Table

HEADER_ROWS = 30
"""A header is sought among this many rows at the top of a sheet."""

_AMOUNT = "quantity qty volume amount units pieces pcs menge anzahl stuckzahl cantidad quantite"
# The headers that stand for each role, as `header_key` spells them, but with a dash for a space inside one.
_SYNONYM_LISTS = {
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


def _split_synonyms(text: str) -> list[str]:
    return [synonym.replace("-", " ") for synonym in text.split()]


_SYNONYMS = {role: _split_synonyms(text) for role, text in _SYNONYM_LISTS.items()}
_VAGUE_SYNONYMS = {"a", "de", "name", "id", "start", "end", "process", "position", "order", "machines", "time"}
"""These count only as a whole header, and only if no other header fits the role."""

_MOST_WORDS_IN_HEADER = 5
_MOST_COLUMNS_NAMED = 3


class Hints(NamedTuple):
    """What the user has said about the tables, in the problem's parameters of the same names."""

    sheet: str | None
    columns: Mapping[str, str]
    """The header of each role that the user has named."""
    decimal: str | None
    route_separator: str | None


class _Match(Enum):
    """The ways in which a header can fit a role, from the surest to the least sure."""

    NAMED_BY_USER = auto()
    SYNONYM = auto()
    SYNONYM_AMONG_WORDS = auto()
    VAGUE_SYNONYM = auto()


class _Attempt(NamedTuple):
    """A row that was tried as the header of one form of table."""

    sheet: Sheet
    row: Row
    found: list[str]
    lacking: list[str]

    def share_found(self) -> float:
        return len(self.found) / (len(self.found) + len(self.lacking))


def check_hints(hints: Hints) -> None:
    """Refuse a header that is named for a role which does not exist."""
    for role in hints.columns:
        if role not in _SYNONYMS:
            raise InputError(f"problem.columns.{role}: unknown key. {suggestion(role, _SYNONYMS)}")


def find_table(sheet: Sheet, hints: Hints, required: tuple[str, ...], optional: tuple[str, ...] = ()) -> Table | None:
    """Return the table under the first row that has a column for each required role, or None if no row has."""
    for row in sheet.rows[:HEADER_ROWS]:
        if is_comment(row):
            continue
        candidates = _columns_by_role(row, hints, required + optional)
        if all(role in candidates for role in required):
            return Table(sheet, row, _only_columns(sheet, row, candidates))
    return None


def is_comment(row: Row) -> bool:
    """Say whether a row is a comment. A # without a space after it may be a header, or start a name."""
    return row.cell(0).startswith("# ")


def nearest_miss(sheets: list[Sheet], hints: Hints, forms: Iterable[tuple[str, ...]]) -> str | None:
    """Say which column the most promising header lacks, provided that it has at least half of a form's roles."""
    attempts = []
    for roles in forms:
        for sheet in sheets:
            for row in sheet.rows[:HEADER_ROWS]:
                found = list(_columns_by_role(row, hints, roles))
                lacking = [role for role in roles if role not in found]
                attempts.append(_Attempt(sheet, row, found, lacking))

    sheet, row, found, lacking = max(attempts, key=_Attempt.share_found)
    if not lacking or len(found) < len(lacking):
        return None
    where = f"sheet {sheet.name!r}, row {row.line}" if sheet.name else f"line {row.line}"
    remedy = f"Name it with --set 'problem.columns.{lacking[0]}=HEADER'"
    return f"{where} has {' and '.join(found)}, but no {lacking[0]}. {remedy}"


def directions_in(label: str) -> list[str]:
    """Return "from" or "to" for each word of a label that means one of them, in their order."""
    directions = []
    for word in header_key(label).split():
        for role in ("from", "to"):
            if word in _SYNONYMS[role]:
                directions.append(role)
    return directions


def _only_columns(sheet: Sheet, header: Row, candidates: dict[str, list[int]]) -> dict[str, int]:
    """Return each role's one column, and refuse a header in which several fit a role equally well."""
    for role, columns in candidates.items():
        if len(columns) > 1:
            headings = [repr(header.cells[column]) for column in columns[:_MOST_COLUMNS_NAMED]]
            remedy = f"Choose with --set 'problem.columns.{role}=HEADER'"
            raise sheet.error(f"the columns {' and '.join(headings)} could each be the {role}. {remedy}", header)
    return {role: columns[0] for role, columns in candidates.items()}


def _columns_by_role(row: Row, hints: Hints, roles: tuple[str, ...]) -> dict[str, list[int]]:
    """Return the columns that fit each role best. A column goes to the surer match, and then to the earlier role."""
    keys = [header_key(cell) for cell in row.cells]
    matches = {}
    for role in roles:
        matches[role] = [_match(cell, key, role, hints) for cell, key in zip(row.cells, keys, strict=True)]

    columns_by_role: dict[str, list[int]] = {}
    free = list(range(len(row.cells)))
    for match in _Match:
        for role in roles:
            if role in columns_by_role:
                continue
            columns = [column for column in free if matches[role][column] is match]
            if columns:
                columns_by_role[role] = columns
                free = [column for column in free if matches[role][column] is not match]
    return columns_by_role


def _match(cell: str, key: str, role: str, hints: Hints) -> _Match | None:
    """Return how a header cell, whose `header_key` is `key`, fits a role, or None if it does not."""
    if role in hints.columns:
        named = " ".join(hints.columns[role].split())
        if cell.casefold() == named.casefold():
            return _Match.NAMED_BY_USER
        return None

    if key in _SYNONYMS[role]:
        if key in _VAGUE_SYNONYMS:
            return _Match.VAGUE_SYNONYM
        return _Match.SYNONYM

    if len(key.split()) > _MOST_WORDS_IN_HEADER or STEP_HEADER.fullmatch(key):
        return None
    for synonym in _SYNONYMS[role]:
        if synonym not in _VAGUE_SYNONYMS and f" {synonym} " in f" {key} ":
            return _Match.SYNONYM_AMONG_WORDS
    return None
