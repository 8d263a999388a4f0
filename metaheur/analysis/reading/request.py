"""What the user says about the tables: which column is what, and which rows count."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from metaheur.analysis.reading.vocabulary import ROLES
from metaheur.analysis.reading.wording import some
from metaheur.common.errors import InputError, suggestion

_ROLES = (*ROLES, "objective", "algorithms", "ignore")


@dataclass
class Request:
    """The options `columns` and `where`. It notes what the sources had of them, so that a misspelling is refused."""

    columns: dict[str, list[str]] = field(default_factory=dict)
    """The headers that are given for each role."""
    where: dict[str, list[str]] = field(default_factory=dict)
    """The values that are accepted in each column."""
    headers_seen: list[str] = field(default_factory=list)
    headers_matched: set[str] = field(default_factory=set)
    _values_seen: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    @classmethod
    def of(cls, columns: Mapping[str, Any] | None, where: Mapping[str, Any] | None) -> "Request":
        """Check the arguments of `compare`, in which a value may stand alone or in a list."""
        request = cls(_as_lists("columns", columns), _as_lists("where", where))
        for role in request.columns:
            if role not in _ROLES:
                raise InputError(f"--columns: {role!r} is not a role of a column. {suggestion(role, _ROLES)}")
        return request

    def accepts(self, column: str, cells: pd.Series) -> pd.Series:
        """Which of the cells have a value that `where` gives for this column."""
        found = {cell: str(cell) for cell in cells.unique()}
        self._values_seen[column].extend(found.values())
        accepted = set()
        for value in self.where[column]:
            accepted.update(_matching(value, found.values()))
        if not accepted:
            raise self._no_row(column, self.where[column][0], found.values())
        return cells.isin([cell for cell, text in found.items() if text in accepted])

    def check_headers(self) -> None:
        """Refuse a header in `columns` that no source has."""
        for role, headers in self.columns.items():
            for header in headers:
                if header not in self.headers_matched:
                    raise self._no_column(f"--columns {role}={header}", header)

    def check_all_was_used(self) -> None:
        """Refuse a header or a value that no source has."""
        self.check_headers()
        for column, values in self.where.items():
            if column not in self._values_seen:
                raise self._no_column(f"--where {column}={values[0]}", column)
            for value in values:
                if not _matching(value, self._values_seen[column]):
                    raise self._no_row(column, value, self._values_seen[column])

    def _no_column(self, option: str, header: str) -> InputError:
        return InputError(f"{option}: there is no column {header!r}. The headers are: {some(self.headers_seen, 300)}")

    def _no_row(self, column: str, value: str, found: Iterable[str]) -> InputError:
        return InputError(f"--where {column}={value} matches no row. The values of {column} are: {some(found, 300)}")


def _as_lists(name: str, given: Mapping[str, Any] | None) -> dict[str, list[str]]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"{name} should be a mapping, such as {{'instance': ...}}")
    lists = {}
    for key, values in given.items():
        if not pd.api.types.is_list_like(values):
            values = [values]
        texts = [str(value).strip() for value in values]
        if not texts:
            raise InputError(f"{name}: the list for {key!r} is empty")
        lists[str(key).strip()] = texts
    return lists


def _matching(value: str, found: Iterable[str]) -> list[str]:
    """The texts that are this value. Case counts only where it tells two of them apart."""
    texts = list(found)
    if value in texts and isinstance(_comparable(value), str):
        return [value]
    wanted = _comparable(value)
    return [text for text in texts if _comparable(text) == wanted]


def _comparable(text: str) -> int | float | str:
    if re.fullmatch(r"[-+]?\d{1,100}", text):
        return int(text)  # a float cannot tell long seeds apart
    if re.fullmatch(r"[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?", text):
        return float(text.replace(",", "."))
    return text.casefold()
