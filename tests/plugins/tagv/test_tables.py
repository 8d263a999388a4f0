import logging

import openpyxl
import pytest

from metaheur import InputError
from support import GEARBOX, PLANTS, SHARED, needs_shared, write
from support.plant_tables import flows_of, read, save_workbook

FLOWS = {("NA", "007"): 1200.5, ("007", "Fräse 2"): 1230.5, ("Fräse 2", "Saw"): 30}

ARCS = "from,to,flow\nNA,007,1200.5\n007,Fräse 2,1230.5\nFräse 2,Saw,30\n"
CHART = "From/To,Saw,007,NA,Fräse 2\nNA,,1200.5,-,\n007,–,x,,1230.5\nFräse 2,30,,0,-\nSaw,,,,\n"
ROUTINGS = "part,demand,routing\nP1,1200.5,NA > 007 > Fräse 2\nP2,30,007 > 007 > Fräse 2 > Saw\n"
OPERATIONS = (
    "part,operation,machine,demand\nP2,30,Saw,30\nP1,10,NA,1200.5\nP1,100,Fräse 2,1200.5\nP1,20,007,1200.5\n"
    "P2,10,007,30\nP2,20,Fräse 2,30\n"
)
FORMS = {"arcs": ARCS, "chart": CHART, "routings": ROUTINGS, "operations": OPERATIONS}

SAVED_AS = {
    "plain": lambda text: text,
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "bom": lambda text: text.encode("utf-8-sig"),
    "unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "european": lambda text: text.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "declared separator": lambda text: "sep=|\n" + text.replace(",", "|"),
    "titles and gaps": lambda text: "Material flows, 2024\n\nPlant 2,,\n" + text.replace("\n", "\n,,\n\n"),
    "padded": lambda text: text.replace(",", " , "),
    "indented": lambda text: "".join(f",{line},\n" for line in text.splitlines()),
    "thousands": lambda text: text.replace("1200.5", '"1,200.5"'),
}


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("form", FORMS)
def test_every_form_however_it_was_saved(form, saved_as):
    plant = read("table.csv", SAVED_AS[saved_as](FORMS[form]))
    assert plant.names == ["007", "Fräse 2", "NA", "Saw"]
    assert flows_of(plant) == FLOWS


@pytest.mark.parametrize(
    "text",
    [
        "Note,Trips per week,DESTINATION,Source Machine\nx,1200.5,007,NA\n,1230.5,Fräse 2,007\n,30,Saw,Fräse 2\n",
        ARCS.replace("flow\n", "flow\n,,(pallets)\n") + "Source: the planners' export\n",
        "007,Saw,Remark,NA,Fräse 2,From\n1200.5,,new,,,NA\n,,,,1230.5,007\n,30,,,,Fräse 2\n,,,,,Saw\n,,,,,A note\n",
        ARCS + "Total,All,2461\n",
        ARCS.replace("007,Fräse", "NA Total,,1200.5\n007,Fräse"),
        ",,From\n,,NA,007,Fräse 2,Saw\nTo,007,1200.5\n,Fräse 2,,1230.5\n,Saw,,,30\n,NA\n",
        "Vers/De,NA,007,Fräse 2,Saw\n007,1200.5\nFräse 2,,1230.5\nSaw,,,30\nNA\n",
        "Part,Batch size,Parts per year,Op 1,Op 2,Final op\nP1,5,1200.5,NA,007,Fräse 2\nP2,9,30,007,Fräse 2,Saw\n",
        ARCS + "Total,,2461\n",
        ARCS.replace("Fräse 2,Saw,30", "FRÄSE 2,Saw,10\nFräse 2,saw,20\nSaw,NA,-"),
        ",007,Fräse 2,Saw,NA,Total\nNA,1200.5,,,,1200.5\n007,,1230.5,,,1230.5\nFräse 2,,,30,,30\n"
        "Total,1200.5,1230.5,30,0,2461\n",
        ",007,Fräse 2,Saw,NA\nNA,1200.5,,,,1200.5\n007,,1230.5,,,1230.5\nFräse 2,,,30,,30\n,1200.5,1230.5,30,0,2461\n",
        "To \\ From,NA,007,Fräse 2,Saw\n007,1200.5\nFräse 2,,1230.5\nSaw,,,30\nNA\n",
        *(ROUTINGS.replace(" > ", mark) for mark in ("->", " → ", " - ", "–", ",", ";")),
        'Product;Machine sequence;Annual demand\nP1;NA, 007, Fräse 2;1200,5\nP2;"007,Fräse 2,Saw";30\n',
        "Part,Qty,Op 1,Op 2,Op 3\nP1,1200.5,NA,007,Fräse 2\nP2,30,007,Fräse 2,Saw\n",
        "Item,Work centre,Quantity\nP1,NA,1200.5\n,007\n,Fräse 2\nP2,007,30\n,Fräse 2\n,Saw\n",
    ],
)
def test_everyday_variations(text):
    assert flows_of(read("table.csv", text)) == FLOWS


@pytest.mark.parametrize("mark", [" ", "-"])
def test_routes_with_spaces_or_dashes(mark):
    assert flows_of(read("t.csv", f"part,demand,routing\nP,5,A{mark}B{mark}C\n")) == {("A", "B"): 5, ("B", "C"): 5}
    routings = ROUTINGS.replace(" > ", mark)
    with pytest.raises(InputError, match="line 2, column 3: cannot tell the machines"):
        read("t.csv", f"part,demand,routing\nP,5,Saw 1{mark}Lathe 2\n")
    assert flows_of(read("t.csv", routings, machines=write("m.csv", "Machine\nNA\n007\nFräse 2\nSaw\n"))) == FLOWS


def test_the_user_can_name_columns_and_settle_what_is_ambiguous():
    odd = ARCS.replace("from,to,flow", "Hier,Dort,Wagen")
    with pytest.raises(InputError, match=r"problem\.columns"):
        read("t.csv", odd)
    assert flows_of(read("t.csv", odd, columns={"from": "hier", "to": "Dort", "flow": "Wagen"})) == FLOWS
    assert flows_of(read("t.csv", "from;to;flow\nA;B;1.250\n", decimal="comma")) == {("A", "B"): 1250}
    assert flows_of(read("t.csv", "demand,routing\n5,A-1 B-2\n", route_separator="space")) == {("A-1", "B-2"): 5}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from;to;flow\nA;B;1.250\n", "line 2, column 3: 1.250 could be 1250 or a fraction"),
        (ARCS + "Saw,NA,-3\n", "line 5, column 3: -3 is negative"),
        (ARCS + "Saw,NA,many\n", "line 5, column 3: 'many' is not a number"),
        (ARCS + "Saw,NA,3,5\n", "line 5: has more cells than the header"),
        (ARCS + ",NA,3\n", "line 5, column 1: 'from' is empty"),
        ("from,to,trips,pallets\nA,B,1,2\n", "'trips' and 'pallets' could each be the flow"),
        (OPERATIONS + "P2,40,NA,31\n", "line 8, column 4: this part has another demand in row 2"),
        (OPERATIONS + "P2,30,NA,30\n", "line 8, column 2: this part has the same operation in row 2"),
        (CHART + "Saw,,1\n", "line 6, column 1: the machine 'Saw' stands twice"),
        (CHART + ",4\n", "line 6: this row has no machine's name"),
        ("from,to,flow\n", "no rows"),
        ("Part,Wanted,Routing\nP,5,A B\n", "--set problem.columns.demand=Wanted"),
        ("demand,routing\n5,2026-03-02\n", "is a date"),
        ("", "is empty"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_place(text, cause):
    with pytest.raises(InputError, match=r"^t\.csv") as refusal:
        read("t.csv", text)
    assert cause in str(refusal.value)


@pytest.mark.parametrize("form", FORMS)
def test_a_workbook_with_a_sheet_of_machines(form, caplog):
    caplog.set_level(logging.INFO, "metaheur")
    machines = "Station,Y (m),X (m),Unit time [min]\nSaw,1,2,0.5\nNA,3,4,1.125\n007,5,6,1\nFräse 2,7,8,1\nIdle,9,9,0"
    plant = read(save_workbook(Notes="Ask the planner", Machines=machines, Flows=FORMS[form]))
    assert flows_of(plant) == FLOWS
    assert plant.names[4] == "Idle"
    assert plant.positions[1].tolist() == [4, 3]
    assert plant.unit_times[1] == 1.125
    (line,) = caplog.messages
    assert "from sheet 'Flows' of plant.xlsx" in line
    assert line.endswith("5 machines, 3 arcs, total flow 2,461. Sheets not used: 'Notes'.")


@pytest.mark.parametrize(("column", "row"), [("Gesamtergebnis", "Gesamtergebnis"), ("Out", "In"), ("Alle", "Alle")])
def test_totals_are_known_by_their_sums_whatever_their_label(column, row):
    plant = read("t.csv", f";A;B;C;D;{column}\nA;;10;5;;15\nB;;;20;;20\nC;;;;30;30\nD;;;;;0\n{row};0;10;25;30;65\n")
    assert plant.names == list("ABCD")
    assert plant.flows.sum() == 65


def test_merged_cells_and_a_sheet_of_distances():
    book = openpyxl.load_workbook(save_workbook(Distances=CHART, Flows="from,to,flow\nA,B,1\n,C,2"))
    book["Flows"].merge_cells("A4:A5")
    book.save("plant.xlsx")
    assert flows_of(read("plant.xlsx")) == {("A", "B"): 1, ("A", "C"): 2}


def test_two_sheets_of_flows_need_a_choice():
    book = save_workbook(Old=ARCS.replace(",30", ",99"), New=CHART)
    with pytest.raises(InputError, match=r"problem\.sheet"):
        read(book)
    assert flows_of(read(book, sheet="new")) == FLOWS


def test_a_machine_that_the_machines_table_lacks_is_refused():
    with pytest.raises(InputError, match=r"t\.csv, line 4: the machine 'Saw' is not in m\.csv. Did you mean 'Saws'"):
        read("t.csv", ARCS, machines=write("m.csv", "machine,x,y\nNA,0,0\n007,1,1\nFräse 2,2,2\nSaws,3,3\n"))


def test_the_example_tables_are_the_example_plant():
    tables = read(PLANTS / "gearbox-routings.csv", machines=PLANTS / "gearbox-machines.csv")
    plant = read(GEARBOX)
    assert flows_of(tables) == flows_of(plant)
    assert tables.positions.tolist() == plant.positions.tolist()


@needs_shared
@pytest.mark.parametrize("form", FORMS)
def test_the_real_plants_tables_give_the_problem_of_its_json_file(form):
    table = read(SHARED / f"data/tables/autoparts15-{form}.csv")
    plant = read(SHARED / "data/plants/autoparts15.json")
    assert table.names == plant.names
    assert flows_of(table) == flows_of(plant)
