"""The forms in which people have their stops: tables, DataFrames, arrays and gzipped files."""

import gzip
import math

import numpy as np
import pandas as pd
import pytest

import metaheur
from metaheur import InputError
from metaheur.io import input_file
from support import begin, solve, write

INF = math.inf
BOTH_WAYS = [[0, 2, 3, 5], [2, 0, 7, 11], [3, 7, 0, 13], [5, 11, 13, 0]]
ONE_WAY = [[0, 1, INF], [INF, 0, 2], [4, 8, 0]]
ATSP = (
    "TYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    "EDGE_WEIGHT_SECTION\n9999 10 1\n2 9999 20\n40 4 9999\n"
)


def loaded(data, **settings):
    if isinstance(data, str):
        data = write("stops.csv", data)
    _, run = begin(data, "tsp", overrides={f"problem.{key}": value for key, value in settings.items()})
    return run.problem.cities


@pytest.mark.parametrize(
    ("data", "distances", "names"),
    [
        (",A,B,C,D\nA,0,2,3,5\nB,2,0,7,11\nC,3,7,0,13\nD,5,11,13,0", BOTH_WAYS, "ABCD"),
        ("Miles\nfrom/to;D;A;B;C\nA;5;-;2;3\nB;11;2;-;7\nC;13;3;7;-\nD;-;5;11;13", BOTH_WAYS, "ABCD"),
        ("A,B,C,D\nA,0,2,3,5\nB,2,0,7,11\nC,3,7,0,13\nD,5,11,13,0", BOTH_WAYS, "ABCD"),
        (",1,2,3,4\n1,,2,3,5\n2,,,7,11\n3,,,,13\n4", BOTH_WAYS, "1234"),
        ("A,B,C,D\n0,2,3,5\n2,0,7,11\n3,7,0,13\n5,11,13,0", BOTH_WAYS, "ABCD"),
        ("0,1,2,3\n0,2,3,5\n2,0,7,11\n3,7,0,13\n5,11,13,0", BOTH_WAYS, "0123"),
        ("A,0,2,3,5\nB,2,0,7,11\nC,3,7,0,13\nD,5,11,13,0", BOTH_WAYS, "ABCD"),
        ("id,stop,B,A,C,D\n7,A,2,0,3,5\n8,B,0,2,7,11\n9,C,7,3,0,13\n4,D,11,5,13,0", BOTH_WAYS, "ABCD"),
        (",A,B,C,D,Remark\nA,0,2,3,5,dock 2\nB,2,0,7,11\nC,3,7,0,13,shut\nD,5,11,13,0", BOTH_WAYS, "ABCD"),
        ("A,B,C,D,stop\n0,2,3,5,A\n2,0,7,11,B\n3,7,0,13,C\n5,11,13,0,D", BOTH_WAYS, "ABCD"),
        ("0\n2 0\n3 7 0\n5 11 13 0", BOTH_WAYS, ""),
        (",D,C,b,a\nA,5,3,2,0\nB,11,7,0,2\nC,13,0,7,3\nD,0,13,11,5", BOTH_WAYS, "ABCD"),
        ("InputID,TargetID,Distance\n5,6,1\n6,7,2", [[0, 1, INF], [1, 0, 2], [INF, 2, 0]], "567"),
        ("inf 2 3 5\n2 inf 7 11\n3 7 inf 13\n5 11 13 inf", BOTH_WAYS, ""),
        ("0\n2,0\n3,7,0\n5,11,13,0", BOTH_WAYS, ""),
        ("0,1,\nNaN,0,2\n4,8,0", ONE_WAY, ""),
        (",x,y,z\nx,0,1\ny,,0,2\nz,4,8,0", ONE_WAY, "xyz"),
        ("km,To,From\n2,B,A\n3,C,A\n5,D,A\n7,C,B\n11,D,B\n13,D,C", BOTH_WAYS, "ABCD"),
        ("A,B,2\nA,C,3\nA,D,5\nB,C,7\nB,D,11\nC,D,13", BOTH_WAYS, "ABCD"),
        ("source,target,weight\n3,1,4\n1,3,\n1,2,1\n2,1,inf\n2,3,2\n3,2,8", ONE_WAY, "123"),
        (pd.DataFrame(BOTH_WAYS, list("ABCD"), list("ABCD"))[list("DBCA")], BOTH_WAYS, "ABCD"),
        (pd.DataFrame(BOTH_WAYS, columns=list("ABCD")), BOTH_WAYS, "ABCD"),
        (pd.DataFrame(BOTH_WAYS, list("ABCD"), list("ABCD")).reset_index(), BOTH_WAYS, "ABCD"),
        (pd.DataFrame(ONE_WAY, [30, 10, 20], [30, 10, 20]).replace(INF, np.nan), ONE_WAY, [30, 10, 20]),
        (pd.DataFrame({"from": [5, 6], "to": [6, 7], "km": [1, 2]}), [[0, 1, INF], [1, 0, 2], [INF, 2, 0]], [5, 6, 7]),
        ([("A", "B", 1), ("B", "C", 2)], [[0, 1, INF], [1, 0, 2], [INF, 2, 0]], "ABC"),
        ([[None, 1, None], [math.nan, INF, 2], [4, 8, 0]], ONE_WAY, ""),
    ],
)
def test_matrices_and_edges(data, distances, names):
    cities = loaded(data)
    assert cities.data.tolist() == distances
    assert cities.names == (list(names) or None)


@pytest.mark.parametrize(
    "data",
    [
        "name,latitude,longitude\nA,0,10\nB,0,100\nC,90,0",
        "# name lat lon\nA 0 10\n# a remark\nB 0 100\nC 90 0",
        "Lng;Customer;Lat\n10;A;0\n100;B;0\n0;C;90",
        pd.DataFrame({"lon": [10, 100, 0], "lat": [0, 0, 90]}, index=list("ABC")),
    ],
)
def test_an_octant_of_the_globe(data):
    result = solve(write("g.csv", data) if isinstance(data, str) else data, "tsp", iterations=1)
    assert result.objective == pytest.approx(1.5 * math.pi * 6371.0088)
    assert sorted(result.solution["names"]) == list("ABC")


def test_the_rules_for_the_globe_get_each_axis():
    path = write("g.csv", "lon,lat\n90,10\n90,20\n90,15")
    assert solve(path, "tsp", iterations=1, overrides={"problem.distance": "GEO"}).objective == 2228
    result = solve([[10, 90], [20, 90], [15, 90]], "tsp", iterations=1, overrides={"problem.distance": "GREAT_CIRCLE"})
    assert result.objective == pytest.approx(math.radians(20) * 6371.0088)


@pytest.mark.parametrize("header", ["x,y\n", ""])
def test_coordinates_that_recur_in_the_first_column_are_no_labels(header):
    assert loaded(header + "0,0\n3,0\n3,4\n0,4").data.tolist() == [[0, 0], [3, 0], [3, 4], [0, 4]]


def test_three_dimensions():
    assert solve(write("p.csv", "z,x,y\n0,0,0\n0,3,4\n12,3,4"), "tsp", iterations=1).objective == 5 + 12 + 13


def test_tsplib_rounds_each_edge_in_three_dimensions():
    points = [[0, 0, 0], [1, 1, 0], [1, 1, 9.6], [0, 0, 9.6]]
    rows = "".join(f"{number} {x} {y} {z}\n" for number, (x, y, z) in enumerate(points, 1))
    path = write("box.tsp", f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_3D\nNODE_COORD_SECTION\n{rows}")
    assert solve(path, iterations=1).objective == 1 + 10 + 1 + 10
    assert solve(points, {"name": "tsp", "distance": "EUC_3D", "open": True}, iterations=1).objective == 1 + 10 + 1
    assert solve(path, {"name": "tsp", "distance": "EUCLIDEAN"}, iterations=1).objective == pytest.approx(22.0284, 1e-5)


@pytest.mark.parametrize("diagonal", ["0", "", "-"])
@pytest.mark.parametrize("side", ["above", "left"])
@pytest.mark.parametrize("names", [["60601", "60640", "60622", "60614"], list("ABCD")])
def test_a_matrix_that_is_said_to_be_labelled_may_have_names_on_one_side(names, side, diagonal):
    rows = [[str(distance or diagonal) for distance in row] for row in BOTH_WAYS]
    rows = [names, *rows] if side == "above" else [[name, *row] for name, row in zip(names, rows, strict=True)]
    cities = loaded("\n".join(map(",".join, rows)), form="labelled-matrix")
    assert (cities.data.tolist(), cities.names) == (BOTH_WAYS, names)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2\n3,7\n5,11,13\n1,2,3,4", "longer than the last. In a triangle"),
        ("0,2,3,5\n0,7,11\n0,13\n0", "shorter than the last. In a triangle"),
        ("A,B,C,D,stop\n2,0,7,11,B\n3,7,0,13,C\n5,11,13,0,D", "not recognised as a matrix"),
        (
            "70,0,2,3,5\n90,2,0,7,11\n30,3,7,0,13\n50,5,11,13,0",
            "not recognised as a matrix.*problem.form=labelled-matrix",
        ),
    ],
)
def test_a_table_that_is_nearly_a_matrix_is_told_what_it_lacks(text, cause):
    with pytest.raises(InputError, match=cause):
        loaded(text)


@pytest.mark.parametrize("form", ["matrix", "labelled-matrix"])
def test_no_setting_makes_a_triangle_without_its_diagonal_lose_a_stop(form):
    with pytest.raises(InputError, match="diagonal"):
        loaded("2.5\n3.5 7\n5.5 11 13\n1.5 2 3 4", form=form)


@pytest.mark.parametrize("header", ["", "name x y\n"])
def test_decimal_commas_between_spaces(header):
    cities = loaded(header + "A 1,5 -2,25\nB 3 4,5\nC 0,5 7,75")
    assert cities.data.tolist() == [[1.5, -2.25], [3, 4.5], [0.5, 7.75]]


def test_points_as_r_writes_them_and_by_name(caplog):
    points = [[3.5, 4], [1, 2], [7, 0]]
    assert loaded('"x" "y"\n"1" 3.5 4\n"2" 1 2\n"3" 7 0').data.tolist() == points
    assert "one cell short" in caplog.text
    cities = loaded(dict(zip("ABC", points, strict=True)))
    assert (cities.data.tolist(), cities.names) == (points, list("ABC"))
    with pytest.raises(InputError, match="Give distances as a DataFrame"):  # they may be rows or columns
        loaded(dict(zip("ABC", ONE_WAY, strict=True)))


def test_rounding_does_not_make_a_matrix_asymmetric():
    distances = np.array(BOTH_WAYS) / 10
    distances[0, 2] = 0.1 + 0.2
    assert not loaded(distances).directed
    assert loaded(np.array(BOTH_WAYS) * 10**8 + np.tri(4)).directed


@pytest.mark.parametrize(
    ("data", "cause", "setting", "value", "shape"),
    [
        ("1,2,10\n2,3,20\n3,4,12\n4,1,7", "may be a name, x and y", "form", "edges", (4, 4)),
        ("0.5,2,10\n2,3,20\n3,4,12\n4,1,7", "may be a name, x and y", "form", "xyz", (4, 3)),
        ([[1, 2, 10], [2, 3, 20], [3, 4, 12], [4, 1, 7]], "may be x, y and z", "form", "edges", (4, 4)),
        (",10,15,20\n10,,35,25\n15,35,,30\n20,25,30,", "names or distances", "form", "matrix", (4, 4)),
        ("from,to,km\nA,B,1\nB,A,1\nB,C,2", "B to C in one only", "directed", True, (3, 3)),
        (np.triu(BOTH_WAYS), "only zeros", "directed", False, (4, 4)),
        ("from,to,km,minutes\nA,B,1,5\nB,C,2,6", "could each be", "columns", {"distance": "km"}, (3, 3)),
        ("x,y,lat,lon\n1,2,3,4\n2,3,4,5\n3,4,5,7", "has both", "columns", {"latitude": "lat"}, (3, 2)),
        ("x,y,height\n1,2,3\n2,3,4\n3,4,5", "third coordinate", "columns", {"z": "height"}, (3, 3)),
        ("lat,lon\n100,1\n2,3\n4,5", "latitude of stop 1 is 100", "distance", "EUCLIDEAN", (3, 2)),
    ],
)
def test_an_ambiguous_table_names_the_setting_that_decides(data, cause, setting, value, shape):
    with pytest.raises(InputError, match=f"{cause}.*problem.{setting}"):
        loaded(data)
    assert loaded(data, **{setting: value}).data.shape == shape


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",A,B,C\nA,0,1,2\nB,1,0,-3\nC,2,3,0", "line 3, column 4: the distance is negative"),
        (",A,B,C\nA,0,1,2\nB,1,0,far\nC,2,3,0", "line 3, column 4: 'far' is not a number"),
        (",A,B,C\nA,0,1,2\nBe,1,0,3\nC,2,3,0", "line 3, column 1: no column is headed 'Be'"),
        (",A,B,C\n,km,km,km\nA,0,1,2\nB,1,0,3\nC,2,3,0", "line 2, column 1: no column is headed ''"),
        (",A,B,C,D\nA,0,1,2,4\nB,1,0,3,4\nC,2,3,0,4", "line 1: no row is named 'D'"),
        ("from,to,km\nA,B,1\nB,C,2\nA,B,3", "line 4: an earlier row has another distance"),
        ("from,to,km\nRome,Bari,1\nBari,Pisa,2\nPisa,rome,3", "line 4, column 2: 'rome' is spelt 'Rome'"),
    ],
)
def test_a_faulty_table_is_refused_at_its_place(text, cause):
    with pytest.raises(InputError, match=f"stops.csv, {cause}"):
        loaded(text)


def test_a_gzipped_asymmetric_file():
    result = solve(write("three.atsp.gz", gzip.compress(ATSP.encode())), iterations=5)
    assert result.instance == "three"
    assert result.objective == 7
    assert result.solution == {"tour": [1, 3, 2]}


def test_a_gzipped_file_is_refused_if_damaged_or_too_large(monkeypatch):
    packed = gzip.compress(ATSP.encode() + b" " * 5000)
    with pytest.raises(InputError, match="cut short"):
        solve(write("cut.atsp.gz", packed[:-20]))
    monkeypatch.setattr(input_file, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        solve(write("large.atsp.gz", packed))


def test_inspect_counts_stops_and_not_the_cities_of_the_search():
    facts = metaheur.inspect(ONE_WAY, "tsp", overrides={"problem.last": 2}).facts
    assert facts.items() >= {"size": 3, "symmetric": False, "missing_edges": 2, "open": True, "last": 2}.items()
