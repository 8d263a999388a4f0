"""A matrix under every pairing of the labels that spreadsheets, pandas and R put along its sides."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from metaheur import InputError, InputFile
from metaheur_tsp import TravellingSalesman

IDS = [2134, 1002, 9001, 7045, 3310, 5120]
TOWNS = ["Main St", "Bonn", "Old Mill", "Essen", "Trier", "Ulm"]
SIDES = {
    "none": lambda size: None,
    "from 0": lambda size: list(range(size)),
    "from 1": lambda size: list(range(1, size + 1)),
    "shuffled": lambda size: [*range(2, size + 1), 1],
    "ids": lambda size: IDS[:size],
    "padded": lambda size: [f"{number:05}" for number in IDS[:size]],
    "floats": lambda size: [float(number) for number in IDS[:size]],
    "mistyped": lambda size: [*IDS[: size - 1], 7777],
    "towns": lambda size: TOWNS[:size],
    "dotted": lambda size: [town.upper().replace(" ", ".") for town in TOWNS[:size]],
}
NEVER_REFUSED = [
    *product(["ids", "padded", "floats"], repeat=2),
    *product(["towns", "dotted"], repeat=2),
    *product(["from 0", "from 1"], ["ids", "towns", "shuffled"]),
    *product(["ids", "towns"], ["from 0", "from 1"]),
]


def distances(size, is_symmetric):
    matrix = np.random.default_rng(size).integers(11, 99, (size, size))
    np.fill_diagonal(matrix, 0)
    return np.triu(matrix) + np.triu(matrix).T if is_symmetric else matrix


def as_file(matrix, above, at_left, corner, diagonal):
    rows = [[distance or diagonal for distance in row] for row in matrix]
    if at_left:
        rows = [[name, *row] for name, row in zip(at_left, rows, strict=True)]
    if above:
        rows = [[corner, *above] if at_left and corner is not None else above, *rows]
    return InputFile(Path("matrix.csv"), "\n".join(",".join(map(str, row)) for row in rows).encode())


def loaded(data, **settings):
    problem = TravellingSalesman(**settings)
    problem.load(problem.read(data) if isinstance(data, InputFile) else data)
    return problem.cities


@pytest.mark.parametrize("form", [None, "labelled-matrix"])
@pytest.mark.parametrize("size", [3, 4, 6])
def test_a_matrix_is_read_right_or_refused(size, form):
    wrong = []
    for sides, is_symmetric in product(product(SIDES, repeat=2), [True, False]):
        if form and sides == ("none", "none"):
            continue
        above, at_left = (SIDES[side](size) for side in sides)
        matrix = distances(size, is_symmetric)
        styles = product(["", "from/to", None], ["0", "-", ""])
        sources = {style: as_file(matrix, above, at_left, *style) for style in styles}
        sources["frame"] = pd.DataFrame(matrix, at_left, above)
        if not form and "shuffled" in sides and {"ids", "padded", "floats", "mistyped"}.intersection(sides):
            del sources["", ""]  # nothing tells this from one-way distances without names
        for style, source in sources.items():
            try:
                read = loaded(source, form=form).data
            except InputError:
                if sides in NEVER_REFUSED and style in ("frame", ("", "0"), ("from/to", "-")):
                    wrong.append(("refused", sides, style))
                continue
            if not np.array_equal(read, matrix):
                wrong.append((sides, style))
    assert not wrong


@pytest.mark.parametrize("sides", [("towns", "from 0"), ("from 1", "towns"), ("dotted", "towns")])
def test_names_are_preferred_to_a_count(sides):
    above, at_left = (SIDES[side](3) for side in sides)
    assert loaded(as_file(distances(3, False), above, at_left, "", "0")).names == TOWNS[:3]
