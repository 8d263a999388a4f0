"""Reads stops from Python's arrays, lists and DataFrames."""

import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from metaheur import Floats, InputError, InputFile, Row, Sheet, as_numbers
from metaheur_tsp.cities import Cities
from metaheur_tsp.distances import are_whole
from metaheur_tsp.hints import Hints, is_number
from metaheur_tsp.tables import read_rows

_SHAPES = "n × 2 or n × 3 coordinates, n × n distances, or rows of from, to and distance"


class _Cell(str):
    """A value as the text of a cell. It keeps the value, so that a name comes back as it was given."""

    value: Any


def as_cities(data: Any, hints: Hints) -> Cities:
    """Return the cities of a file as they are, or those of data from Python."""
    if isinstance(data, Cities):
        return data
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(data, pandas.DataFrame):
        return _from_frame(data, hints)
    if isinstance(data, Mapping) and data:
        return _from_mapping(data, hints)
    if isinstance(data, np.ma.MaskedArray):
        data = np.ma.filled(data.astype(float), np.nan)

    is_rows = isinstance(data, list | tuple | np.ndarray) and np.iterable(data) and len(data) > 0
    if is_rows and all(isinstance(row, list | tuple | np.ndarray) and np.iterable(row) for row in data):
        has_text = any(isinstance(value, str) for value in data[0])
        if has_text or hints.form in ("edges", "labelled-matrix"):
            return _from_rows(data, hints, "the instance")
    return _from_array(data, hints)


def _from_mapping(points: Mapping[Any, Any], hints: Hints) -> Cities:
    cities = _from_array(list(points.values()), hints)
    if cities.kind == "EXPLICIT":
        raise InputError("a mapping should give each name its coordinates. Give distances as a DataFrame or an array")
    return replace(cities, names=list(points))


def _from_array(data: Any, hints: Hints) -> Cities:
    try:
        array = np.asarray(data, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the instance should be an array of numbers: {_SHAPES}") from None
    if array.ndim == 2:
        rows, columns = array.shape
        form = hints.form or _form_of(array)
        if form == "matrix" and rows == columns:
            return Cities("EXPLICIT", array)
        if form in ("xy", "xyz") and columns == len(form):
            return Cities("EUCLIDEAN", as_numbers(array, "the instance"))
    expected = f"of the form {hints.form}" if hints.form else _SHAPES
    raise InputError(f"the instance should be {expected}, not of shape {array.shape}")


def _form_of(array: Floats) -> str:
    rows, columns = array.shape
    if columns == 2:
        return "xy"
    if columns != 3:
        return "matrix"
    if rows == columns:
        if _has_void_diagonal(array) or np.array_equal(array, array.T):
            return "matrix"
        raise InputError("3 × 3 numbers may be distances, points or edges. Set problem.form to matrix, xyz or edges")
    if _may_be_edges(array[:, :2]):
        raise InputError("the rows may be x, y and z, or from, to and distance. Set problem.form to xyz or edges")
    return "xyz"


def _may_be_edges(ends: Floats) -> bool:
    """Say whether the pairs are distinct, and join whole numbers of which hardly any appears only once."""
    if not len(ends) or not are_whole(ends) or len(np.unique(ends, axis=0)) < len(ends):
        return False
    _, counts = np.unique(ends, return_counts=True)
    loops = np.count_nonzero(ends[:, 0] == ends[:, 1])
    return len(counts) >= 3 and loops in (0, len(counts)) and int((counts == 1).sum()) <= 2


def _from_frame(frame: Any, hints: Hints) -> Cities:
    if frame.index.nlevels > 1:
        frame = frame.reset_index()
    labels = frame.columns.tolist()
    names = frame.index.tolist()
    has_names = names != list(range(len(names))) or frame.index.name is not None
    has_header = list(map(str, labels)) != list(map(str, range(len(labels))))  # from a CSV file they come as text
    is_numeric = all(dtype.kind in "iuf" for dtype in frame.dtypes)

    if is_numeric and hints.form != "edges" and not hints.columns:
        array = frame.to_numpy(dtype=np.float64, na_value=np.nan)
        column_of = {str(label): column for column, label in enumerate(labels)}
        is_labelled = len(column_of) == len(labels) and sorted(column_of) == sorted(map(str, names))
        if is_labelled and (has_names or has_header) and hints.form not in ("xy", "xyz"):
            by_name = array[:, [column_of[str(name)] for name in names]]
            if _has_void_diagonal(by_name) or not _has_void_diagonal(array):
                return Cities("EXPLICIT", by_name, names=names)
        if not has_header:
            if hints.form == "labelled-matrix":  # the labels are not in the array
                hints = replace(hints, form="matrix")
            return replace(_from_array(array, hints), names=names if has_names else None)

    if is_numeric and len(labels) == len(names) and hints.form in (None, "matrix") and _are_numbers(labels):
        hints = replace(hints, form="labelled-matrix")  # in a table of cells, they could pass for distances

    values = frame.astype(object).where(frame.notna(), None)
    rows = values.to_numpy().tolist()
    is_index_needed = has_names and (frame.index.dtype.kind not in "iu" or frame.index.name is not None)
    if is_index_needed or (has_names and is_numeric and hints.form != "edges"):
        labels = [frame.index.name, *labels]
        rows = [[name, *row] for name, row in zip(names, rows, strict=True)]
    return _from_rows([labels, *rows] if has_header else rows, hints, "the DataFrame")


def _are_numbers(labels: list[Any]) -> bool:
    return all(is_number(str(label)) for label in labels)


def _has_void_diagonal(array: Floats) -> bool:
    return not np.nan_to_num(array.diagonal(), posinf=0).any()


def _from_rows(values: Any, hints: Hints, title: str) -> Cities:
    rows = []
    for line, row in enumerate(values, 1):
        cells: list[str] = [_cell(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    sheet = Sheet(InputFile(Path(title), b""), rows, separator=",")
    cities = read_rows(sheet, rows, hints)
    if cities.names:
        return replace(cities, names=[getattr(name, "value", name) for name in cities.names])
    return cities


def _cell(value: Any) -> _Cell:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None:
        value = ""
    text = str(value).strip()
    if isinstance(value, float):
        text = text.removesuffix(".0")
    cell = _Cell(text)
    cell.value = value
    return cell
