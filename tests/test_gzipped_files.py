"""Every reader of text gives the same result for a gzipped file."""

import gzip
import json

import pytest
import yaml

from support import GEARBOX, PLANTS, solve, untimed, write

TEXTS = {
    "plant.yaml": ({"name": "tagv"}, GEARBOX.read_text()),
    "plant.json": ({"name": "tagv"}, json.dumps(yaml.safe_load(GEARBOX.read_text()))),
    "routings.csv": ({"name": "tagv", "loops": 3}, (PLANTS / "gearbox-routings.csv").read_text()),
    "offices.dat": ({"name": "qap"}, "3\n0 1 2\n1 0 3\n2 3 0\n0 5 2\n5 0 7\n2 7 0\n"),
    "cells.txt": ({"name": "cells"}, "3 4\n1 1 2\n2 2 3\n3 3 4\n"),
}


@pytest.mark.parametrize("name", TEXTS)
def test_a_gzipped_instance(name):
    problem, text = TEXTS[name]
    files = [write(name, text), write(f"{name}.gz", gzip.compress(text.encode()))]
    plain, packed = (untimed(solve(file, problem, "random-search", iterations=1)) for file in files)
    assert packed == plain
