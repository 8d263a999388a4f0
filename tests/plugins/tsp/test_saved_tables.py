"""Rows that may or may not be stops."""

import numpy as np
import pandas as pd
import pytest

from support import solve, write

POINTS = np.random.default_rng(1).integers(5, 100, size=(7, 2))


def route(instance):
    return solve(instance, "tsp", "random-search", iterations=0).solution


def test_a_house_number_is_a_stop_and_a_skipped_row_of_numbers_is_named(caplog):
    text = "name,x,y\nDepot,0,0\n#4 Main St,0,3\n#Old mill,9,9\n# a remark\nFarm,4,0\n"
    assert sorted(route(write("stops.csv", text))["names"]) == ["#4 Main St", "Depot", "Farm"]
    assert "line 4: '#Old mill' is taken for a comment" in caplog.text


@pytest.mark.parametrize("index", [True, False])
def test_the_header_that_pandas_writes_is_no_stop_or_is_pointed_out(index, caplog):
    file = write("points.csv", pd.DataFrame(POINTS).to_csv(index=index))
    assert len(route(pd.read_csv(file, index_col=0 if index else None))["tour"]) == 7
    assert len(route(file)["tour"]) == (7 if index else 8)
    assert ("is read as a stop" in caplog.text) == (not index)


def test_names_are_preferred_to_ids():
    text = "id,name,x,y\n7,Depot,0,0\n8,Mill,0,3\n9,Farm,4,0\n"
    assert sorted(route(write("stops.csv", text))["names"]) == ["Depot", "Farm", "Mill"]
