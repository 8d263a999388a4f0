"""A mangled file gives a result or a clean error, never a traceback."""

import io
import json
import os
import re
import zipfile
from functools import cache, partial

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import metaheur
from metaheur import InputError, InputFile
from metaheur.analysis.comparison import analyse
from metaheur.analysis.reading import read_reference, read_results
from metaheur.config.study import Study
from support import plain_tagv, solve, write

pytestmark = pytest.mark.slow

EXAMPLES = int(os.environ.get("MANGLED_EXAMPLES", 60))
TOKENS = [
    *(b"", b"\n", b" ", b",", b";", b"\t", b'"', b":", b"-", b"[", b"]", b"{", b"}", b"#", b"&a ", b"*a", b"!!int "),
    *(b"0", b"-1", b"1.5", b"1,5", b"1e999", b"9" * 25, b"nan", b"null", b"true", b"[]", b"{}", b"[[1]]", b"{1: 2}"),
    *(b"Total", b"x.py:A", b"\x00", b"\xff", b"\xef\xbb\xbf", "²".encode(), "é".encode()),
]
KINDS_OF_EDIT = ["replace", "replace", "replace", "replace", "insert", "cut", "double"]
EDIT = st.tuples(st.integers(0, 10**6), st.sampled_from(KINDS_OF_EDIT), st.sampled_from(TOKENS))
EDITS = st.lists(EDIT, min_size=1, max_size=3)
LINE = rb"[^\n]*\n?"
WORD_OR_MARK = rb"[\w.]+|\W"

PLANT = plain_tagv.random_plant(1, 4, placed=True, agv_time=900)
ARCS = "from,to,flow\nA,B,4\nB,C,1.5\nC,D,4\n"
TSP = "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 3.5 0\n3 3 4\nEOF\n"
QAP = "2\n0 1\n2 0\n\n0 3\n4 0\n"
CELLS = "# shop\n2 3\n1 1 2\n2 3\n"
CONFIG = "version: 1\nname: e\nproblem: {name: tagv, loops: 2}\n"
CONFIG += "instances: [p.json, {file: p.json, problem: {tolerance: 0.5}}]\nseeds: [1, 2]\nbudget: {iterations: 2}\n"


def mangled(content, edits):
    """Replace a word, insert, cut the file short, or double a line."""
    for position, kind, token in edits:
        pattern = LINE if kind == "double" else WORD_OR_MARK
        pieces = re.findall(pattern, content) or [b""]
        index = position % len(pieces)
        before = pieces[:index]
        piece, *after = pieces[index:]
        rest = {
            "replace": [token, *after],
            "insert": [token, piece, *after],
            "cut": [],
            "double": [piece, piece, *after],
        }[kind]
        content = b"".join(before + rest)
    return content


def instance(problem, path, **settings):
    json.dumps(solve(path, {"name": problem, **settings}, "random-search", iterations=0).to_dict(), allow_nan=False)


def solution(name, text, path):
    metaheur.score(write(name, text), path, track=False)


table = partial(instance, "tagv", loops=2)
READERS = {
    "plant.json": (json.dumps(PLANT), partial(instance, "tagv")),
    "plant.yaml": (
        "loops: 2\nmachines: [A, B, C, {name: D}]\nflows:\n- {from: A, to: B, flow: 4}\n",
        partial(instance, "tagv"),
    ),
    "arcs.csv": (ARCS, table),
    "chart.csv": (";A;B;C;D;Total\nA;-;4;;;4\nB;;-;1,5\nC;;;-;4\nD\n", table),
    "routings.csv": ("part,demand,routing\nP,4,A B\nQ,2,B > C > D\n", table),
    "operations.csv": ("part,operation,machine,demand\nP,10,A,4\nP,20,B,4\nQ,1,C,2\n,2,D,\n", table),
    "machines.csv": (
        "machine,x,y,unit time\nA,0,0,1\nB,0,1,1\nC,2,0,1\nD,2,1.5,1\n",
        lambda path: table(write("arcs.csv", ARCS), machines=path),
    ),
    "layout.csv": ("machine,loop\nM0,1\nM1,1\nM2,2\nM3,2\n", partial(solution, "p.json", PLANT)),
    "layout.json": ('{"solution": {"loops": [["M0", "M1"], ["M2", "M3"]]}}', partial(solution, "p.json", PLANT)),
    "points.tsp": (TSP, partial(instance, "tsp")),
    "matrix.tsp": (
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n3\n",
        partial(instance, "tsp"),
    ),
    "cities.csv": ("name,x,y\nA,0,0\nB,1.5,0\nC,3,4\n", partial(instance, "tsp")),
    "a.tour": ("TYPE: TOUR\nTOUR_SECTION\n1\n3\n2\n-1\nEOF\n", partial(solution, "t.tsp", TSP)),
    "a.dat": (QAP, partial(instance, "qap")),
    "a.sln": ("2 10\n2 1\n", partial(solution, "q.dat", QAP)),
    "lists.txt": (CELLS, partial(instance, "cells")),
    "marks.csv": ("Machine,P1,P2,P3\nSaw,1,0,x\nMill,0,1,\n", partial(instance, "cells")),
    "cells.json": (
        '{"cells": [{"machines": [1], "parts": [1, 2]}, {"machines": [2], "parts": [3]}]}',
        partial(solution, "c.txt", CELLS),
    ),
    "experiment.yaml": (
        CONFIG
        + "algorithms:\n  a: {preset: mmas, update: {name: max-min, rho: 0.5}, grid: {constructor.beta: [1, 2]}}\n",
        metaheur.dry_run,
    ),
    "study.yaml": (
        CONFIG
        + "algorithm: mmas\nspace:\n  constructor.beta: {low: 1, high: 2, log: true}\n"
        + "  update: {elitist: {rho: [0.5]}}\n",
        lambda path: Study.load(path).scenario(),
    ),
    "algorithm.yaml": (
        "preset: mmas\nproblem: {loops: 2}\nupdate: {evaporation: 0.1}\nbudget: {iterations: 0}\n",
        lambda path: solve("p.json", None, path, iterations=0),
    ),
    "results.csv": (
        "algorithm,instance,seed,objective,feasible,seconds\na,i,1,3,True,1\nb,i,1,2.5,False,1\n",
        lambda path: analyse(read_results(InputFile.open(path)), False, {}),
    ),
    "reference.csv": ("file,objective\na.tsp,3\n", lambda path: read_reference(InputFile.open(path))),
}


def result_or_clean_error(read, path):
    try:
        read(path)
    except InputError as error:
        assert 0 < len(str(error)) < 700


@pytest.mark.parametrize("name", READERS)
def test_every_text_parser(name):
    text, read = READERS[name]
    write("p.json", PLANT)
    read(write(name, text))

    @settings(max_examples=EXAMPLES)
    @given(EDITS)
    def mangling(edits):
        result_or_clean_error(read, write(name, mangled(text.encode(), edits)))

    mangling()


@cache
def workbook():
    book = openpyxl.Workbook()
    for line in ARCS.splitlines():
        book.active.append(line.split(","))
    book.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@settings(max_examples=EXAMPLES)
@given(EDITS, st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml", None]))
def test_workbooks(edits, member):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in workbook().items():
            archive.writestr(zipfile.ZipInfo(name), mangled(content, edits) if name == member else content)
    result_or_clean_error(table, write("a.xlsx", file.getvalue() if member else mangled(file.getvalue(), edits)))
