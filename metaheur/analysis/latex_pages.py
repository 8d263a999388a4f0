"""LaTeX that fits the pages of an article: tables in blocks of columns, figures, and a document of them."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from metaheur.analysis.latex_text import escaped, width, wrappable
from metaheur.analysis.tables import Cell, Table, latex_cell, latex_row

# Widths are in points.
_TEXT_WIDTH = 345  # of the class `article`, at 10 pt
_COLUMN_GAP = 8
_WIDEST_TEXT = 90  # a longer name is wrapped
_WIDEST_HEADER = 60
_LONGEST_WORD = 120  # in running text, whose type is larger
_MARK_WIDTH = 10
_WIDEST_UNSTACKED = 90  # fewer than three wider columns would fit side by side

_MOST_LINES_KEPT_TOGETHER = 26

_MINUS = re.compile(r"-(?=\d)")

_PREAMBLE = r"""% Compile this file with pdflatex, in this folder.
\documentclass{article}
\usepackage{array, booktabs, graphicx, longtable}
\begin{document}"""


def paged_table(table: Table) -> str:
    """Write a table as a `longtable` for each block of columns that fits the width of the text."""
    widths = _column_widths(table)
    is_split = len(_blocks(widths, table.key_columns)) > 1
    if is_split and max(widths[table.key_columns :]) > _WIDEST_UNSTACKED:
        table = _stacked(table)
        widths = _column_widths(table)

    lines = [
        r"% Needs \usepackage{array, booktabs, longtable}.",
        r"\begingroup",
        r"\footnotesize",
        rf"\setlength{{\tabcolsep}}{{{_COLUMN_GAP / 2:g}pt}}",
        r"\setlength{\LTcapwidth}{\linewidth}",
    ]
    for index, columns in enumerate(_blocks(widths, table.key_columns)):
        lines += _longtable(table, {column: widths[column] for column in columns}, is_first=index == 0)
    lines.append(r"\endgroup")
    return "\n".join(lines) + "\n"


def figure_float(path: str, name: str, caption: str) -> str:
    """Write the float that shows a picture's file at the width of the text."""
    lines = [
        r"\begin{figure}[!htbp]",
        r"\centering",
        rf"\includegraphics[width=\linewidth, height=0.88\textheight, keepaspectratio]{{{path}}}",
        rf"\caption[{escaped(name)}]{{{_prose(caption)}}}\label{{fig:{name}}}",
        r"\end{figure}",
    ]
    return "\n".join(lines)


def document(title: str, paragraphs: Sequence[str], tables: Sequence[str], figures: Sequence[str]) -> str:
    """Write a document with some text, and then the LaTeX of the tables and of the figures."""
    parts = [
        _PREAMBLE,
        r"\begin{flushleft}",
        rf"{{\Large {_prose(title)}\par}}",
        *(rf"\medskip {_prose(paragraph)}\par" for paragraph in paragraphs),
        r"\end{flushleft}",
        *tables,
        r"\clearpage",  # a float on a longtable's page can push it over the foot
        *figures,
        r"\end{document}",
    ]
    return "\n".join(parts) + "\n"


def _prose(text: str) -> str:
    return wrappable(text, _LONGEST_WORD)


def _stacked(table: Table) -> Table:
    """The table with each standard deviation on a line of its own, under its mean."""
    rows = []
    for row in table.cells:
        stacked = [cell._replace(text=cell.text.replace(" ±", "\n±")) for cell in row]
        rows.append([cell if is_figure else cell.text for cell, is_figure in zip(stacked, table.numeric, strict=True)])
    return replace(table, rows=rows)


def _column_widths(table: Table) -> list[int]:
    return [_column_width(table, column) for column in range(len(table.header))]


def _column_width(table: Table, column: int) -> int:
    """Figures stay on one line. Names and headers are wrapped where they are long."""
    cells = {row[column] for row in table.cells}
    if table.numeric[column]:
        body = max(map(_figure_width, cells), default=0)
    else:
        body = min(_WIDEST_TEXT, max(width(cell.text) for cell in cells))

    words = table.header[column].split()
    header = min(_WIDEST_HEADER, max(map(width, words), default=0))
    if len(words) > 3:  # a word a line would make it tall
        header = _WIDEST_HEADER
    return math.ceil(max(body, header))


def _figure_width(cell: Cell) -> float:
    lines = [width(line, cell.bold) for line in _lines_of_figure(cell)]
    if cell.mark:
        lines[0] += _MARK_WIDTH
    return max(lines)


def _lines_of_figure(cell: Cell) -> list[str]:
    return _MINUS.sub("−", cell.text).split("\n")


def _blocks(widths: list[int], key_columns: int) -> list[list[int]]:
    """The columns of each block. The blocks are as few as fit the page, and of like sizes."""
    keys = list(range(key_columns))
    room = _TEXT_WIDTH - sum(widths[key] + _COLUMN_GAP for key in keys) + _COLUMN_GAP
    others = {column: widths[column] + _COLUMN_GAP for column in range(key_columns, len(widths))}

    fewest = _filled(others, room, most_columns=len(others))
    even = _filled(others, room, most_columns=math.ceil(len(others) / len(fewest)))
    return [keys + block for block in min(even, fewest, key=len)]


def _filled(widths: dict[int, int], room: int, most_columns: int) -> list[list[int]]:
    blocks: list[list[int]] = [[]]
    for column, needed in widths.items():
        block = blocks[-1]
        used = sum(widths[earlier] for earlier in block)
        if block and (used + needed > room or len(block) == most_columns):
            blocks.append([])
        blocks[-1].append(column)
    return blocks


def _longtable(table: Table, widths: dict[int, int], is_first: bool) -> list[str]:
    """The columns have set widths, so that one pass of LaTeX lines them up."""
    formats = []
    for column, points in widths.items():
        ragged = "raggedleft" if table.numeric[column] else "raggedright"
        formats.append(rf">{{\{ragged}\arraybackslash}}p{{{points}pt}}")

    names = [wrappable(table.header[column], points) for column, points in widths.items()]
    head = [r"\toprule", latex_row(names), r"\midrule"]
    continued = r"\caption[]{(continued)} \\"
    if is_first:
        opening = []
        caption = _prose(table.caption or f"{table.name.capitalize()}.")
        first_caption = rf"\caption[{escaped(table.name)}]{{{caption}}}\label{{tab:{table.name}}} \\"
    else:
        opening = [r"\addtocounter{table}{-1}"]
        first_caption = continued

    return [
        *opening,
        rf"\begin{{longtable}}{{@{{}}{''.join(formats)}@{{}}}}",
        *[first_caption, *head, r"\endfirsthead"],
        *[continued, *head, r"\endhead"],
        *[r"\bottomrule", r"\endfoot"],
        *_body(table, widths),
        r"\end{longtable}",
    ]


def _body(table: Table, widths: dict[int, int]) -> list[str]:
    is_stacked = any("\n" in cell.text for row in table.cells for cell in row[table.key_columns :])
    lines_a_row = 2 if is_stacked else 1
    is_short = lines_a_row * table.first_summary_row <= _MOST_LINES_KEPT_TOGETHER

    lines = []
    for index, row in enumerate(table.cells):
        if index == table.first_summary_row:
            lines.append(_unbreakable_rule(len(widths)))
        cells = [_cell(row[column], table.numeric[column], points) for column, points in widths.items()]
        line = latex_row(cells)
        # No page ends within a short table, or within the first or the last rows of a long one.
        is_near_an_end = index < 2 or index >= table.first_summary_row - 2
        if index < len(table.rows) - 1 and (is_short or is_near_an_end):
            line += "*"
        if is_stacked and index < table.first_summary_row - 1:
            line += "[12pt]"  # from the first line of this row, so 2.5 pt more than the second takes
        lines.append(line)
    return lines


def _unbreakable_rule(columns: int) -> str:
    """A page could end at booktabs' own rule, and leave the summary alone on the next."""
    above = r"\noalign{\nobreak\vskip\aboverulesep}"
    rule = rf"\multispan{{{columns}}}\leaders\hrule height\lightrulewidth\hfill\cr"
    below = r"\noalign{\nobreak\vskip\belowrulesep}"
    return above + rule + below


def _cell(cell: Cell, is_figure: bool, points: int) -> str:
    if not is_figure:
        return latex_cell(cell, wrappable(cell.text, points))
    first, *others = map(escaped, _lines_of_figure(cell))
    lines = [latex_cell(cell, first)]
    lines += [latex_cell(cell._replace(mark=""), line) for line in others]
    return r"\linebreak ".join(lines)
