"""Tables that have more than one reading. The flows that each should give are worked out by hand."""

import re
import shlex

import openpyxl
import pytest
import yaml

import metaheur
from metaheur import InputError
from support import write
from support.plant_tables import flows_of, read, save_workbook

FLOWS = {("Cut", "Turn"): 90, ("Turn", "Hone"): 90, ("Cut", "Hone"): 40}
ROUTES = "Part,Routing\nAxle,Cut > Turn > Hone\nPin,Cut > Hone\n"
DISTANCES = ",Cut,Turn,Hone,Wash\nCut,0,10,20,30\nTurn,10,0,10,20\nHone,20,10,0,10\nWash,30,20,10,0\n"
ARCS = "From,To,Trips\nCut,Turn,90\nTurn,Hone,90\nCut,Hone,40\n"
STEPS = [("Axle", 20, "Turn"), ("Axle", 10, "Cut"), ("Axle", 30, "Hone"), ("Pin", 10, "Cut"), ("Pin", 20, "Hone")]
DEMAND = {"Axle": 90, "Pin": 40}


def operations(header, row):
    lines = [row.format(part=part, step=step, machine=machine, demand=DEMAND[part]) for part, step, machine in STEPS]
    return "\n".join([header, *lines]) + "\n"


READABLE = {
    "a number beside an operation's name": operations(
        "Part,Operation,Op No,Machine,Qty", "{part},on {machine},{step},{machine},{demand}"
    ),
    "dates under from and to": operations(
        "Part,Step,Machine,From,To,Qty", "{part},{step},{machine},2025-01-01,2099-12-31,{demand}"
    ),
    "a department beside the machine": operations(
        "Part,Step,Department,Machine,Qty", "{part},{step},Hall 1,{machine},{demand}"
    ),
    "headers run together": operations("partid,opno,workctr,qty", "{part},{step},{machine},{demand}"),
    "a pack size": "Part,Pack qty,Annual demand,Route\nAxle,10,900,Cut > Turn > Hone\nPin,50,2000,Cut > Hone\n",
    "times in a routing": "Part,Qty,Route\nAxle,90,Cut(4) > Turn(2.5) > Hone(1)\nPin,40,Cut(3) > Hone(2)\n",
    "minutes between steps": "Part,Qty,Op 1,Min 1,Op 2,Min 2,Op 3\nAxle,90,Cut,4,Turn,2,Hone\nPin,40,Cut,3,Hone,2,\n",
    "a sequence matrix": "Part,Hone,Cut,Turn,Demand\nAxle,3,1,2,90\nPin,2,1,,40\n",
    "demand below": ROUTES + "\nItem,Forecast\nPin,40\nAxle,50\nAxle,40\n",
    "demand beside": "Part,Routing,,Part,Demand\nAxle,Cut > Turn > Hone,,Pin,40\nPin,Cut > Hone,,Axle,90\n",
    "demand beside notes": "Ask planning before you change it,,Part,Demand\n,,Pin,40\n,,Axle,90\n\n" + ROUTES,
    "numbered parts under an unknown header": "Part,Route\n50011,Cut > Turn > Hone\n50012,Cut > Hone\n"
    "\nZnr,Demand\n50012,40\n50011,90\n",
    "distances above the trips": f"Metres\n{DISTANCES}\n{ARCS}",
    "untitled distances": f"{DISTANCES}\n{ARCS}",
    "two orders of one part": "Order,Part,Op,Machine,Qty\n1,Axle,10,Cut,90\n1,Axle,20,Turn,90\n1,Axle,30,Hone,90\n"
    "2,Axle,10,Cut,40\n2,Axle,20,Hone,40\n",
    "scrap": "Part,Op,Machine,Qty\nAxle,10,Cut,95\nAxle,20,Turn,90\nAxle,30,Hone,90\nPin,10,Cut,44\nPin,20,Hone,40\n",
    "a log out of order": "Case,Machine,Timestamp,Qty\nA,Hone,13/02/2025 08:00,90\nB,Hone,02/02/2025 09:00,40\n"
    "A,Cut,31/01/2025 10:00,90\nB,Cut,01/02/2025 11:00,40\nA,Turn,01/02/2025 07:00,90\n",
    "a plan by months": ROUTES + "\nPart,Jan,Feb,Mar\nAxle,30,,60\nPin,,25,15\n",
    "a plan by quarters": "Part,Qty Q1,Qty Q2,Qty Q3,Route\nAxle,30,30,30,Cut > Turn > Hone\nPin,1,2,37,Cut > Hone\n",
    "a base quantity beside the orders": operations("Part,Op,Machine,Qty", "{part},{step},{machine},1")
    + "\nWO,Part,Order qty\nw1,Axle,50\nw2,Pin,40\nw3,Axle,40\n",
    "partial yields": "Order,Op,Machine,Yield\n1,10,Cut,45\n1,10,Cut,45\n1,20,Turn,90\n1,30,Hone,90\n"
    "2,10,Cut,10\n2,10,Cut,30\n2,20,Hone,40\n",
    "a block for each part": "Part:,Axle,Demand:,90\nOp,Machine\n10,Cut\n20,Turn\n30,Hone\n\n"
    "Part: Pin,Demand: 40\nOp,Machine\n10,Cut\n20,Hone\n",
    "a header of two rows": "Part,Qty,Op 1,,Op 2,,Op 3\n,,Machine,Min,Machine,Min,Machine,Min\n"
    "Axle,90,Cut,4,Turn,2,Hone,1\nPin,40,Cut,3,Hone,2\n",
    "machines down the side": "Machine,Axle,Pin\nHone,3,2\nCut,1,1\nTurn,2,\nDemand,90,40\n",
    "a direction in the title": "Trips from column to row\n,Cut,Turn,Hone\nCut\nTurn,90\nHone,40,90\n",
    "a gap among orders": "Order,Op,Machine,Qty,Stock\nWO-1,10,Cut,90,95\nWO-1,20,Turn,90,95\n\nWO-1,30,Hone,90,95\n"
    "WO-2,10,Cut,40,95\nWO-2,20,Hone,40,95\n",
    "a pivot table": "From,To,Sum of trips\nCut,Turn,90\n,Hone,40\nTurn,Hone,90\nGrand Total,,220\n",
    "quoted cells between tabs": "\n".join('"' + line.replace(",", '"\t"') + '"' for line in ARCS.split()),
}


@pytest.mark.parametrize("name", READABLE)
def test_the_best_reading_is_taken(name):
    assert flows_of(read("table.csv", READABLE[name])) == FLOWS


def test_the_demand_may_be_on_another_sheet_or_in_another_file():
    demand = "Part,Demand,Pcs per bin\nAxle,900,10\nPin,800,20\n"
    assert flows_of(read(save_workbook(Travel=DISTANCES, Routes=ROUTES, Plan=demand))) == FLOWS
    assert flows_of(read("routes.csv", ROUTES, demand=write("demand.csv", demand))) == FLOWS


def test_a_part_without_demand_is_refused_until_it_has_a_default():
    text = ROUTES + "\nPart,Demand\nAxle,90\nPins,40\n"
    with pytest.raises(InputError, match=r"line 3, column 1: 'Pin' has no demand .* Did you mean 'Pins'"):
        read("table.csv", text)
    assert flows_of(read("table.csv", text, default_demand=40)) == FLOWS


def test_a_demand_that_cannot_be_joined_is_not_dropped():
    with pytest.raises(InputError, match=r"'Demand' in .* cannot be joined"):
        read("table.csv", ROUTES + "\nZnr,Demand\n7,90\n8,40\n")


def test_without_a_demand_each_part_counts_once_and_a_warning_says_so(caplog):
    assert flows_of(read("table.csv", ROUTES)) == dict.fromkeys(FLOWS, 1)
    assert "each part counts as 1" in caplog.text


def test_a_bare_matrix_keeps_its_first_row():
    plant = read("table.csv", "0,5,0,0\n0,0,7,0\n5,0,0,7\n7,0,5,0\n")
    assert flows_of(plant) == {
        ("M1", "M2"): 5, ("M2", "M3"): 7, ("M3", "M1"): 5, ("M3", "M4"): 7, ("M4", "M1"): 7, ("M4", "M3"): 5,
    }  # fmt: skip


def test_a_row_after_a_gap_is_no_header_just_because_its_numbers_rise():
    text = "Trips,From,To,By\n5,41,42,Cart\n6,42,43,Cart\n\n7,43,44,AGV\n8,44,41,Cart\n"
    assert flows_of(read("table.csv", text)) == {("41", "42"): 5, ("42", "43"): 6, ("43", "44"): 7, ("44", "41"): 8}


def test_one_blank_part_is_the_part_above_only_if_its_step_goes_on():
    text = "part,operation,machine,demand\nP,10,A,4\nP,20,B,4\nQ,1,C,2\n,2,D,\n"
    assert flows_of(read("table.csv", text)) == {("A", "B"): 4, ("C", "D"): 2}
    with pytest.raises(InputError, match="'part' is empty"):
        read("table.csv", "part,operation,machine,demand\nP,10,A,4\nP,20,B,4\nP,30,C,4\n,5,D,\n")


def test_a_job_shop_file_gives_one_load_a_job():
    plant = read("shop.txt", "2 3\n0 5 1 9 2 4\n2 7 0 1 1 3\n")
    assert flows_of(plant) == {("0", "1"): 2, ("1", "2"): 1, ("2", "0"): 1}


def test_names_that_recur_show_which_mark_separates_them():
    plant = read("table.csv", "Part,Qty,Route\nA,2,CNC-1 SAW-2 WLD-3\nB,5,WLD-3 CNC-1\n")
    assert flows_of(plant) == {("CNC-1", "SAW-2"): 2, ("SAW-2", "WLD-3"): 2, ("WLD-3", "CNC-1"): 5}


@pytest.mark.parametrize(
    ("text", "flow"),
    [
        ("Part\tQty\tKg\tRoute\nA\t1.365\t2,5\tCut > Turn\n", 1365),
        ("Part\tQty\tKg\tRoute\nA\t1.365\t2.5\tCut > Turn\n", 1.365),
        ("Part;Qty;Route\nA;1.360;Cut > Turn\nB;920;Cut > Hone\n", 1360),
        ("Part;Qty;Route\nA;12,000;Cut > Turn\n", 12),
    ],
)
def test_other_numbers_show_the_decimal_mark(text, flow):
    assert flows_of(read("table.csv", text))["Cut", "Turn"] == flow


@pytest.mark.parametrize("text", ["Part\tQty\tRoute\nA\t1.365\tCut > Turn\n", "Part;Qty;Route\nA;8,750;Cut > Turn\n"])
def test_a_number_that_nothing_explains_is_refused(text):
    with pytest.raises(InputError, match=r"line 2, column 2: .* or a fraction"):
        read("table.csv", text)


AMBIGUOUS = {
    "two amounts": "From,To,Trips,Moves\nCut,Turn,90,9\nTurn,Hone,90,9\nCut,Hone,40,5\n",
    "two tables": f"Plan\n{ARCS}\nActual\n{ARCS.replace('90', '70')}",
    "a slightly likelier demand": "Part,Qty,Route\nAxle,9,Cut > Turn\nPin,4,Cut > Hone\n"
    "\nForecast\nPart,Demand\nAxle,90\nPin,40\n",
    "an unknown number": "Part,Route,Zq\nAxle,Cut > Turn > Hone,90\nPin,Cut > Hone,40\n",
    "an unknown order": "Znr,Part,Machine,Timestamp\nk1,Pin,Cut,2025-01-01 08:00\nk1,Pin,Hone,2025-01-01 09:00\n"
    "k2,Pin,Cut,2025-01-02 08:00\nk2,Pin,Hone,2025-01-02 09:00\n",
}


@pytest.mark.parametrize("name", AMBIGUOUS)
def test_close_readings_are_refused_and_each_printed_setting_gives_its_own(name):
    with pytest.raises(InputError) as refusal:
        read("table.csv", AMBIGUOUS[name])
    options = re.findall(r"--set ('[^']*'|\S+\w)", str(refusal.value))
    assert len(options) == 2

    readings = []
    for option in options:
        key, value = shlex.split(option)[0].split("=")
        inspection = metaheur.inspect("table.csv", "tagv", overrides={key: yaml.safe_load(value)})
        readings.append(inspection.facts["heaviest_flows"])
    assert readings[0] != readings[1]


@pytest.mark.parametrize(
    ("header", "kept", "dropped"), [("Deleted", "", "X"), ("Status", "Active", "Obsolete"), ("Rev", "B", "A")]
)
def test_rows_that_may_not_count_are_refused_until_some_are_chosen(header, kept, dropped):
    text = operations(f"Part,Op,Machine,{header},Qty", f"{{part}},{{step}},{{machine}},{kept},{{demand}}")
    text += f"Pin,15,Wash,{dropped},40\n"
    with pytest.raises(InputError, match=rf"'{header}' .* --set 'problem\.where="):
        read("table.csv", text)
    assert flows_of(read("table.csv", text, where={header: kept})) == FLOWS
    assert flows_of(read("table.csv", text, where={header: [kept, dropped]}))["Cut", "Wash"] == 40


def test_a_name_in_a_row_that_is_left_out_still_stands_for_those_below():
    text = "Part,Op,Machine,Deleted\nAxle,10,Cut,\n,20,Turn,\nPin,30,Wash,X\n,40,Cut,\n,50,Hone,\n"
    assert flows_of(read("table.csv", text, where={"deleted": ""})) == {("Cut", "Turn"): 1, ("Cut", "Hone"): 1}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Machine/Part,1,2,3,4\n1,1,0,1,0\n2,0,1,0,1\n3,1,0,0,1\n4,0,1,1,0\n", "no order of steps"),
        ("Minutes a piece\nPart,Cut,Turn,Hone\nAxle,2,1,3\nPin,1,,2\n", "titled 'Minutes a piece'"),
        ("Machine,Axle,Pin\nHone,3,2\nCut,1,1\nTurn,2,\nDemand,90,#N/A\n", "cell C5"),
    ],
)
def test_matrices_that_give_no_flows_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read("table.csv", text)


def test_distances_are_flows_only_when_asked_for():
    book = save_workbook(Sheet=DISTANCES)
    with pytest.raises(InputError, match=r"seems to hold distances.*problem\.sheet=Sheet"):
        read(book)
    assert flows_of(read(book, sheet="Sheet"))["Cut", "Wash"] == 30


def test_a_hidden_sheet_is_used_only_when_asked_for():
    name = save_workbook(Old=ARCS.replace("90", "70"), New=ARCS)
    book = openpyxl.load_workbook(name)
    book["Old"].sheet_state = "hidden"
    book.active = 1
    book.save(name)
    assert flows_of(read(name)) == FLOWS
    assert flows_of(read(name, sheet="Old"))["Cut", "Turn"] == 70


def test_an_error_cell_is_refused_by_its_address():
    with pytest.raises(InputError, match=r"sheet 'Flow', cell C6: .*#REF!"):
        read(save_workbook(Flow=ARCS.replace("40", "#REF!")))


def test_inspect_tells_what_was_read_and_writes_it_as_a_plant():
    table = write(
        "table.csv", "Part,Unit cost,Qty,Route\nAxle,3,90,Cut > Turn > Hone\nPin,4,40,Cut > Hone\nX,1,1,007\n"
    )
    inspection = metaheur.inspect(table)
    assert inspection.facts["form"] == "routings"
    assert "Columns ignored: 'Unit cost'" in inspection.summary
    assert "No flow reaches or leaves '007'" in inspection.summary

    inspection.write("plant.yaml")
    written = read("plant.yaml")
    assert flows_of(written) == FLOWS
    assert written.names == ["007", "Cut", "Hone", "Turn"]


@pytest.mark.parametrize("text", [ROUTES, READABLE["headers run together"], READABLE["a sequence matrix"]])
def test_cells_takes_the_same_routes(text):
    table = write("table.csv", text)
    assert metaheur.inspect(table, "cells").facts == {
        "machines": ["Cut", "Hone", "Turn"],
        "parts": ["Axle", "Pin"],
        "ones": 5,
    }
    cells = [{"machines": [1, 3], "parts": [1]}, {"machines": [2], "parts": [2]}]
    assert metaheur.score(table, {"cells": cells}, "cells", track=False).objective == pytest.approx(3 / 5)
