"""Error cells, hidden sheets, merged cells and formats, in each kind of workbook and for the readers of tables."""

import datetime
import io
import re
import struct
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlwt

from metaheur import InputError, InputFile, Row, read_sheets
from metaheur.analysis.reading import read_reference, read_results
from metaheur.analysis.reading.request import Request
from metaheur.analysis.reading.results import read_sources
from metaheur_tsp.tables import read_table


def csv(text):
    return InputFile(Path("t.csv"), text.encode())


def saved(book):
    book.save(content := io.BytesIO())
    return InputFile(Path("book"), content.getvalue())


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return InputFile(Path("book"), content.getvalue())


def xlsx_book(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def edited(file, edit, member="xl/worksheets/sheet1.xml"):
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    return zipped(members | {member: edit(members[member])})


def xlsx_of(rows):
    """A workbook whose sheet has this XML for its rows."""
    return edited(saved(xlsx_book(Flow=[[1]])), lambda xml: re.sub("<row.*</row>", rows, xml))


def ods_of(*rows, before=""):
    names = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "style", "calcext"))
    content = (
        f"<office:document-content {names}><office:automatic-styles>"
        '<style:style style:name="unseen" style:family="table"><style:table-properties table:display="false"/>'
        f"</style:style></office:automatic-styles><office:body><office:spreadsheet>{before}"
        f'<table:table table:name="Flow">{"".join(rows)}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    mimetype = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": mimetype, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def ods_row(*cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{"".join(cells)}</table:table-row>'


def ods_cell(attributes, text=None):
    if text is None:
        return f"<table:table-cell {attributes}/>"
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def ods_number(value, attributes="", kind="float"):
    return ods_cell(f'office:value-type="{kind}" office:value="{value}" {attributes}', value)


def across(columns):
    return f'table:number-columns-repeated="{columns}"'


ODS_ERROR = 'table:formula="of:=1>A1" office:value-type="string" office:string-value="" calcext:value-type="error"'


# Each of these is the same workbook: a hidden sheet, and one with a merged cell, two errors and a percentage.
def xlsx():
    book = xlsx_book(Old=[[9]], Flow=[[1, 2, 0.5], [None, 3, "#REF!"], [], [None, None, None, "#N/A"]])
    book["Old"].sheet_state = "veryHidden"
    book["Flow"].merge_cells("A1:A2")
    book["Flow"]["C1"].number_format = "0.0%"
    book["Flow"]["B1"].number_format = '0"%"'
    book.active = 1
    return saved(book)


def xls():
    book = xlwt.Workbook()
    old = book.add_sheet("Old")
    old.write(0, 0, 9)
    old.visibility = 1
    flow = book.add_sheet("Flow")
    flow.write_merge(0, 1, 0, 0, 1)
    flow.write(0, 1, 2)
    flow.write(0, 2, 0.5, xlwt.easyxf(num_format_str="0.0%"))
    flow.write(1, 1, 3)
    flow.row(1).set_cell_error(2, 0x17)
    flow.row(3).set_cell_error(3, 0x2A)
    return saved(book)


def ods():
    old = f'<table:table table:name="Old" table:style-name="unseen">{ods_row(ods_number(9))}</table:table>'
    return ods_of(
        ods_row(ods_number(1, 'table:number-rows-spanned="2"'), ods_number(2), ods_number(0.5, kind="percentage")),
        ods_row("<table:covered-table-cell/>", ods_number(3), ods_cell(ODS_ERROR, "#REF!"), ods_cell(across(16381))),
        ods_row(ods_cell(across(16384))),
        ods_row(ods_cell(across(3)), ods_cell(ODS_ERROR, "#N/A")),
        ods_row(ods_cell(across(16384)), repeats=1048572),
        before=old,
    )


def xlsb():
    def record(kind, data=b""):
        start = [kind] if kind < 128 else [kind % 128 + 128, kind // 128]
        return bytes([*start, len(data)]) + data

    def string(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    def row(number):
        return record(0, struct.pack("<I", number) + bytes(13))

    def number(column, value, style=0):
        return record(5, struct.pack("<IId", column, style, value))

    def error(column, code):
        return record(3, struct.pack("<IIB", column, 0, code))

    def sheet(cells, after=b""):
        return record(129) + record(148, bytes(16)) + record(145) + cells + record(146) + after + record(130)

    first = row(0) + number(0, 1) + number(1, 2) + number(2, 0.5, style=1)
    others = row(1) + number(1, 3) + error(2, 0x17) + row(3) + error(3, 0x2A)
    names = ("Old", "Flow")
    entries = [record(156, struct.pack("<II", name == "Old", 1) + string(name) + string(name)) for name in names]
    links = "".join(f'<Relationship Id="{name}" Target="worksheets/{name}.bin"/>' for name in names)
    styles = [record(47, struct.pack("<HH", 0, number_format) + bytes(12)) for number_format in (0, 9)]
    return zipped(
        {
            "_rels/.rels": '<Relationships><Relationship Id="book" Target="xl/workbook.bin" Type="http://schemas.'
            'openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>',
            "xl/workbook.bin": b"".join(entries) + record(144) + record(157, bytes(26)) + record(132),
            "xl/_rels/workbook.bin.rels": f"<Relationships>{links}</Relationships>",
            "xl/styles.bin": record(617, struct.pack("<I", 2)) + b"".join(styles),
            "xl/worksheets/Old.bin": sheet(row(0) + number(0, 9)),
            "xl/worksheets/Flow.bin": sheet(first + others, record(176, struct.pack("<4I", 0, 1, 0, 0))),
        }
    )


def cells(file):
    return {row.line: row.cells for row in read_sheets(file)[0].rows}


@pytest.mark.parametrize("make", [xlsx, xls, ods, xlsb])
def test_each_kind_of_workbook_reads_the_same(make):
    file = make()
    assert cells(file) == {1: ["1", "2", "0.5"], 2: ["1", "3", "#REF!"], 4: ["", "", "", "#N/A"]}
    assert [(sheet.name, sheet.hidden) for sheet in read_sheets(file, hidden=True)] == [("Old", True), ("Flow", False)]

    (sheet,) = read_sheets(file)
    assert sheet.remarks == ["percentages in column C taken as fractions, so 50% as 0.5"]
    assert sheet.text(sheet.rows[1], 1) == "3"
    for read in (sheet.text, sheet.number):
        with pytest.raises(InputError, match="sheet 'Flow', cell C2: holds the error #REF!"):
            read(sheet.rows[1], 2)


@pytest.mark.parametrize("error", ["#DIV/0!", "#NV", "#BEZUG!", "#VALEUR!", "#¿NOMBRE?", "#RIF!", "Err:502", "#####"])
def test_errors_in_a_text_file(error):
    (sheet,) = read_sheets(csv(f"a,b\n\n1,{error}\n"))
    with pytest.raises(InputError, match="line 3, column 2, cell B3: holds the error"):
        sheet.number(sheet.rows[1], 1)


@pytest.mark.parametrize("text", ["", "#", "#12", "#REF", "N/A", "# of parts", "Error", "Err:5"])
def test_other_texts_are_not_errors(text):
    assert not Row(1, [text]).is_error(0)


def test_addresses():
    (sheet,) = read_sheets(csv("a"))
    for column in range(800):
        assert sheet.address(Row(7, []), column) == f"{openpyxl.utils.get_column_letter(column + 1)}7"


@pytest.mark.parametrize(
    "make",
    [
        lambda: saved(xlsx_book(Flow=[[1, "=A1"]])),
        lambda: xlsx_of('<row><c><v>1</v></c><c><f t="shared" si="0"/></c></row>'),
        lambda: xlsx_of('<row r="1"><c r="B1"><f>1+1</f><v>0</v></c></row>'),
        lambda: ods_of(ods_row(ods_number(1), ods_cell('table:formula="of:=[.A1]"'))),
    ],
)
def test_a_formula_that_was_never_calculated_is_refused(make):
    (sheet,) = read_sheets(make())
    with pytest.raises(InputError, match=r"cell B1: holds a formula that was never calculated\. Open the workbook"):
        sheet.text(sheet.rows[0], 1)


def test_a_formula_may_give_a_blank_or_zero():
    row = '<row r="1"><c r="A1" t="str"><f>""</f><v></v></c><c r="B1"><f>1-1</f><v>0</v></c></row>'
    calculated = edited(xlsx_of(row), lambda xml: xml.replace('fullCalcOnLoad="1"', ""), "xl/workbook.xml")
    assert cells(calculated) == {1: ["", "0"]}
    formula = 'table:formula="of:=A9"'
    assert cells(ods_of(ods_row(ods_cell(formula, ""), ods_number(0, formula)))) == {1: ["", "0"]}


def test_errors_in_xml_with_prefixes_and_without_addresses():
    file = xlsx_of('<row r="2"><c/><c t="e"><v>#NUM!</v></c></row><row><c t="e"><v>#N/A</v></c></row>')
    prefixed = edited(file, lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="))
    assert cells(prefixed) == {2: ["", "#NUM!"], 3: ["#N/A"]}


def test_a_formulas_error_in_xls():
    book = xlwt.Workbook()
    book.add_sheet("Flow").write(1, 2, xlwt.Formula("1/0"))
    empty_text = bytes([3, 0, 0, 0, 0, 0, 255, 255])
    division_by_zero = bytes([2, 0, 7, 0, 0, 0, 255, 255])
    content = saved(book).content.replace(empty_text, division_by_zero)
    assert cells(InputFile(Path("book"), content)) == {2: ["", "", "#DIV/0!"]}


def test_repeats_in_ods():
    stored_as_zero = ods_cell('table:formula="of:=1/0" office:value-type="float" office:value="0"', "#DIV/0!")
    file = ods_of(
        ods_row(ods_cell(across(2)), ods_cell(f"{ODS_ERROR} {across(2)}", "Err:502"), stored_as_zero, repeats=2),
        ods_row(ods_number(1, across(2)), ods_number(7, 'table:number-rows-spanned="3"')),
        ods_row(f"<table:covered-table-cell {across(3)}/>", ods_number(5), repeats=3),
    )
    errors = ["", "", "Err:502", "Err:502", "#DIV/0!"]
    covered = ["", "", "7", "5"]
    assert cells(file) == {1: errors, 2: errors, 3: ["1", "1", "7"], 4: covered, 5: covered, 6: ["", "", "", "5"]}


@pytest.mark.parametrize(
    "rows",
    [
        [ods_row(ods_number(1, across(16384)), repeats=1048576)],
        [ods_row(ods_cell(f"{ODS_ERROR} {across(16384)}", "#N/A"), repeats=1048576)],
        [ods_row(ods_cell(across(16000)), ods_number(1)), ods_row(ods_cell(""), repeats=9999), ods_row(ods_number(1))],
    ],
)
def test_huge_repeats_in_ods_are_refused(rows):
    with pytest.raises(InputError, match="spans more than the limit"):
        read_sheets(ods_of(*rows))


def test_only_hidden_sheets_have_content():
    book = xlsx_book(Empty=[], Old=[[1]])
    book["Old"].sheet_state = "hidden"
    with pytest.raises(InputError, match="only hidden sheets have content: 'Old'"):
        read_sheets(saved(book))


def test_dates_times_and_truth_values_are_not_numbers():
    day = datetime.date(2024, 3, 1)
    old = xlwt.Workbook()
    flow = old.add_sheet("Flow")
    flow.write(0, 0, day, xlwt.easyxf(num_format_str="d-mmm"))
    flow.write(0, 1, datetime.time(8, 30), xlwt.easyxf(num_format_str="h:mm"))
    flow.write(0, 2, True)
    row = ods_row(
        ods_cell('office:value-type="date" office:date-value="2024-03-01"', "1 Mar"),
        ods_cell('office:value-type="time" office:time-value="PT08H30M00S"', "8:30"),
        ods_cell('office:value-type="boolean" office:boolean-value="true"', "TRUE"),
    )
    for file in (saved(xlsx_book(Flow=[[day, datetime.time(8, 30), True]])), saved(old), ods_of(row)):
        (sheet,) = read_sheets(file)
        assert sheet.rows[0].cells == ["2024-03-01", "08:30:00", "True"]
        for column, letter in enumerate("ABC"):
            with pytest.raises(InputError, match=f"cell {letter}1: .* is not a number"):
                sheet.number(sheet.rows[0], column)


@pytest.mark.parametrize(
    ("read", "text", "address"),
    [
        (read_table, "name,x,y\na,1,2\n#REF!,3,4\nc,5,6", "A3"),
        (read_table, "x,y\n1,2\n#####,4\n5,6", "A3"),
        (read_table, "a,#N/A,#N/A\nb,3,4\nc,5,6", "B1"),
        (read_results, "algorithm,seed,objective\na,1,2\na,2,#REF!", "C3"),
        (read_results, "algorithm,seed,objective\na,1,2\n#REF!,2,3", "A3"),
        (read_results, "algorithm,seed,objective,time\na,1,2,#REF!\na,2,3,#REF!", "D2"),
        (read_results, "objective\n1\n#NUM!\n3", "A3"),
        (read_results, "instance,GA,SA,TS\np,1,2,#REF!\nq,3,4,#REF!", "D2"),
        (read_results, "instance,GA,SA\np,#REF!,#REF!\nq,3,4\nr,5,6", "B2"),
        (read_results, "instance,GA,#REF!,TS\np,1,2,3\nq,3,4,5", "C1"),
        (read_results, "algorithm,instance,run 1,run 2\na,p,1,2\nb,p,3,#NUM!", "D3"),
        (read_results, "instance,,GA,SA\np,mean,1,2\n,sd,1,#DIV/0!\nq,mean,3,4\n,sd,1,1", "D3"),
        (read_reference, "instance,objective\np,1\nq,#REF!", "B3"),
        (read_reference, "instance,objective\np,1\n#REF!,2", "A3"),
    ],
)
def test_readers_refuse_an_error_in_a_column_that_they_use(read, text, address):
    with pytest.raises(InputError, match=f"cell {address}: holds the error"):
        read(csv(text))


def test_errors_elsewhere_do_no_harm():
    assert read_table(csv("#####\nnote,name,x,y\n#REF!,a,1,2\n# c\n,b,3,4")).names == ["a", "b"]
    runs = read_results(csv("#####\nalgorithm,seed,objective,note\na,1,2,#REF!\na,2,3,\na,mean,#DIV/0!,"))
    assert runs.objective.tolist() == [2, 3]


def test_results_in_a_hidden_sheet_are_read_only_if_it_is_named():
    header = ["algorithm", "objective"]
    book = xlsx_book(New=[header, ["a", 1]], Old=[header, ["a", 2]])
    book["Old"].sheet_state = "hidden"
    (source,) = read_sources(saved(book), Request.of({"instance": "sheet"}, None))
    assert source.frame.objective.tolist() == [1]
    (source,) = read_sources(saved(book), Request.of(None, {"sheet": "Old"}))
    assert source.frame.objective.tolist() == [2]


def test_an_error_among_stacked_sheets_names_its_own_sheet():
    book = xlsx_book(D10=[["algorithm", "objective"], ["a", 1]], D30=[["objective", "algorithm"], ["#NUM!", "a"]])
    with pytest.raises(InputError, match="sheet 'D30', cell A2: holds the error #NUM!"):
        read_sources(saved(book), Request.of({"instance": "sheet"}, None))
