"""Blocks saved as delimited text or as a workbook."""

import csv
import io
from datetime import date, datetime, time

import openpyxl

from .blocks import Amount, below, beside, dress

DAYS = {"en": "%m/%d/%Y", "de": "%d.%m.%Y", "fr": "%d/%m/%Y", "es": "%d/%m/%Y"}


def save(planner, stem, blocks, *, workbook):
    if workbook:
        return save_workbook(planner, stem.with_suffix(".xlsx"), blocks)
    return save_text(planner, stem.with_suffix(".csv"), one_sheet(planner, blocks))


def one_sheet(planner, blocks):
    rows, *others = [dress(planner, block, alone=len(blocks) == 1) for block in blocks]
    if others:
        place = beside if planner.does("blocks side by side", 0.35) else below
        for other in others:
            rows = place(rows, other, planner.rng.randint(1, 2))
    if planner.chance(0.07):
        rows = [[None, *row] for row in rows]
    return rows


def save_text(planner, path, rows):
    rng = planner.rng
    english = planner.language == "en"
    separator = rng.choices(",;\t|", [14, 3, 2, 1] if english else [2, 14, 2, 0])[0]
    decimal_comma = separator != "," and (separator == ";" or not english) and planner.does("decimal comma", 0.8)
    # Thousands are marked only as the language marks them, or 1.200 would have two readings.
    thousands = english != decimal_comma and planner.does("thousands marked", 0.2)
    marks = str.maketrans(",.", " ," if planner.language == "fr" else ".,")
    day = rng.choice(["%Y-%m-%d", DAYS[planner.language]])
    clock = rng.choice([" %H:%M", " %H:%M:%S", "T%H:%M:%S" if "-" in day else " %H:%M"])

    def text_of(cell):
        if isinstance(cell, datetime):
            return cell.strftime(day + clock)
        if isinstance(cell, date):
            return cell.strftime(day)
        if isinstance(cell, time):
            return cell.strftime("%H:%M")
        if isinstance(cell, float):
            number = format(cell, ",.12g" if thousands and isinstance(cell, Amount) else ".12g")
            return number.translate(marks) if decimal_comma else number
        return cell

    width = max(map(len, rows)) if planner.chance(0.7) else 0
    quoting = csv.QUOTE_ALL if planner.chance(0.1) else csv.QUOTE_MINIMAL
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=rng.choice(["\n", "\r\n"]), quoting=quoting)
    writer.writerows([*map(text_of, row), *[None] * (width - len(row))] for row in rows)
    encodings = ["utf-8", "utf-8", "utf-8-sig"]
    if "→" not in text.getvalue():
        encodings.append("cp1252")
    if separator == "\t":
        encodings.append("utf-16")
    path.write_bytes(text.getvalue().encode(planner.picks(encodings)))
    return path


def save_workbook(planner, path, blocks):
    book = openpyxl.Workbook()
    book.remove(book.active)
    shown = [block for block in blocks if not block.hidden]
    groups = [[block] for block in blocks]
    if len(shown) > 1 and planner.does("one sheet", 0.2):
        groups = [shown] + [[block] for block in blocks if block.hidden]
    unnamed = planner.does("sheets unnamed", 0.25)
    for number, group in enumerate(groups, start=1):
        first = group[0]
        anonymous = len(group) > 1 or (unnamed and not first.needs_name)
        sheet = book.create_sheet(f"Sheet{number}" if anonymous else first.name)
        # Some exports store codes as text, and others as numbers.
        convert = as_number if planner.chance(0.7) else lambda cell: cell
        for row in one_sheet(planner, group):
            sheet.append([convert(cell) for cell in row])
        if first.hidden:
            sheet.sheet_state = "hidden"
        else:
            book.active = sheet
    book.save(path)
    return path


def as_number(cell):
    return int(cell) if isinstance(cell, str) and cell.isdigit() else cell
