"""Writing a plant's tables, and reading them back."""

import openpyxl

from metaheur import InputFile
from metaheur_tagv.problem import TandemLoops

from . import write


def read(name, content=None, **settings):
    return TandemLoops(**settings).read(InputFile.open(name if content is None else write(name, content)))


def flows_of(plant):
    ends = zip(plant.sources, plant.targets, plant.flows, strict=True)
    return {(plant.names[source], plant.names[target]): flow for source, target, flow in ends}


def save_workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in ["A title", "", *text.splitlines()]:
            sheet.append([float(c) if c.replace(".", "").isdigit() and c != "007" else c for c in line.split(",")])
    book.save("plant.xlsx")
    return "plant.xlsx"
