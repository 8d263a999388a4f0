"""An edit that can change a result changes the identity, and nothing else does."""

import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest

from metaheur import InputFile, load_from_script
from metaheur.config.identity import fingerprint, parameter_identity
from support import write

PRELUDE = """
import collections, dataclasses, enum, functools, io, logging, operator, os, pathlib, re, threading, typing
import numba, numpy as np, pandas as pd, pydantic, scipy.sparse
from metaheur import Part, Problem, inline, kernel, param
"""
# Each defines `it`, and has @@ where the edit is.
EDITS = {
    "comprehension": "def helper(x): return x + @@\ndef it(xs): return [helper(x) for x in xs]",
    "second lambda of a line": "other, it = lambda x: 0, lambda x: @@",
    "constant": "K = @@\ndef it(): return K",
    "closure": "def make(k): return lambda: k\nit = make(@@)",
    "default": "def it(k=@@): return k",
    "keyword default": "def it(*, k=@@): return k",
    "function attribute": "def it(): return it.k\nit.k = @@",
    "set literal": "def it(x): return x in {'a', 'b', 'c', 'd@@'}",
    "set of objects": "it = {('a', lambda: @@), frozenset('abc'), 'b', None}",
    "recursion": "def even(n): return n == @@ or it(n - 1)\ndef it(n): return even(n - 1)",
    "class constant": "class it(Part):\n  k: typing.ClassVar[int] = @@",
    "base": "class Base(Part):\n  def f(self): return @@\nclass it(Base): pass",
    "problem": "class it(Problem):\n  def cost(self, x): return @@",
    "field": "class it(Part):\n  k: int = param(@@, 'K.', ge=0)",
    "private attribute": "class it(Part):\n  _k: int = @@",
    "validator": "class it(Part):\n  k: int = 0\n  @pydantic.field_validator('k')\n  def v(cls, k): return @@",
    "property": "class it:\n  @property\n  def k(self): return @@",
    "cached property": "class it:\n  @functools.cached_property\n  def k(self): return @@",
    "static method": "class it:\n  @staticmethod\n  def k(): return @@",
    "class method": "class it:\n  @classmethod\n  def k(cls): return @@",
    "partial": "it = functools.partial(np.roll, shift=@@)",
    "bound method": "class C:\n  def f(self): return self.k\nc = C()\nc.k = @@\nit = c.f",
    "method of a dict": "it = {1: @@}.get",
    "slots": "class C:\n  __slots__ = ('k',)\nit = C()\nit.k = @@",
    "dataclass": "@dataclasses.dataclass\nclass it:\n  k: list = dataclasses.field(default_factory=lambda: [@@])",
    "named tuple": "class it(typing.NamedTuple):\n  k: int = @@",
    "enum": "class E(enum.Enum):\n  A = @@\nit = E.A",
    "lru_cache": "@functools.lru_cache\ndef it(): return @@",
    "singledispatch": "@functools.singledispatch\ndef it(x): pass\n@it.register\ndef f(x: int): return @@",
    "vectorize": "it = np.vectorize(lambda x: @@)",
    "kernel": "K = @@\n@inline\ndef helper(): return K\n@kernel\ndef it(): return helper()",
    "njit": "@numba.njit\ndef it(): return @@",
    "numba's vectorize": "@numba.vectorize\ndef it(x): return x + @@",
    "jitclass": "@numba.experimental.jitclass([])\nclass it:\n  def __init__(self): pass\n  def f(self): return @@",
    "table of functions": "T = {(1, 2): [lambda: @@], None: abs}\ndef it(): return T",
    "order of keys": "it = {key: 0 for key in ('ab' if @@ == 1 else 'ba')}",
    "array": "it = np.zeros(5000)\nit[2500] = @@",
    "column name": "it = pd.DataFrame({'c@@': [1.0], 'text': ['a'], 'kind': pd.Categorical(['x'])})",
    "series index": "it = pd.Series([1.0], index=[@@])",
    "sparse": "it = scipy.sparse.csr_array(np.eye(3) * @@)",
    "generator of numbers": "it = np.random.default_rng(@@)",
    "defaultdict": "it = collections.defaultdict(lambda: @@)",
    "pattern": "it = re.compile('@@')",
    "logger and lock": "log, lock = logging.getLogger('a'), threading.Lock()\ndef it(): return log, lock, @@",
    "writes a log": "def it(): open('log', 'a').write('@@')",
    "reads its instance": "def read(self, file): return np.loadtxt(file.path) + @@\nit = read",
    "attribute named open": "def it(run): return run.problem.open + @@",
    "looks for a stop file": "def it(): return os.path.exists('stop') or pathlib.Path('stop').exists() or @@",
    "parses text": "def it(text): return pd.read_csv(io.StringIO(text)) + @@",
}
UNKNOWABLE = {
    "open": "def it(): return open('k').read()",
    "loadtxt": "from numpy import loadtxt\ndef it(): return loadtxt('k')",
    "import inside": "def it():\n  import pandas\n  return pandas.read_csv('k')",
    "path": "def it(): return pathlib.Path('k').read_text()",
    "file beside the instance": "def read(self, file): return np.loadtxt(file.path.with_suffix('.k'))\nit = read",
    "environ": "def it(): return os.environ['K']",
    "bare environ": "from os import environ\ndef it(): return environ['K']",
    "eval": "def it(): return eval('K')",
    "globals": "def it(): return globals()['K']",
    "open file": "file = open(os.devnull)\nfile.close()\ndef it(): return file.read()",
    "generator": "numbers = (k for k in [1])\ndef it(): return next(numbers)",
}
ELSEWHERE = """
import json, sys
from metaheur.config.identity import fingerprint
found = {}
for name, source in json.load(sys.stdin).items():
    names = {"__name__": "__main__"}
    exec(compile("\\n\\n" + source, "another cell", "exec"), names)
    found[name] = fingerprint(names["it"])
print(json.dumps(found))
"""


def define(source, edit=1):
    names = {"__name__": "__main__"}
    exec(PRELUDE + source.replace("@@", str(edit)), names)
    return names


@pytest.mark.parametrize("name", EDITS)
def test_an_edit_changes_the_identity(name):
    assert fingerprint(define(EDITS[name], 1)["it"]) != fingerprint(define(EDITS[name], 2)["it"])


def test_unchanged_code_has_the_same_identity_in_another_process():
    sources = {name: PRELUDE + source.replace("@@", "1") for name, source in EDITS.items()}
    other = subprocess.run(
        [sys.executable, write("elsewhere.py", ELSEWHERE)],
        input=json.dumps(sources),
        env=os.environ | {"PYTHONHASHSEED": "7"},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    assert json.loads(other.stdout) == {name: fingerprint(define(source)["it"]) for name, source in EDITS.items()}


@pytest.mark.parametrize(
    ("name", "use"),
    [
        ("kernel", "it()"),
        ("njit", "it()"),
        ("lru_cache", "it()"),
        ("singledispatch", "it(1)"),
        ("field", "it()"),
        ("validator", "it(k=1)"),
        ("sparse", "it.sum_duplicates()"),
        ("column name", "it['text'], it.describe()"),
        ("slots", "__import__('copy').copy(it)"),
    ],
)
def test_use_does_not_change_the_identity(name, use):
    names = define(EDITS[name])
    exec(use, names)
    assert fingerprint(names["it"]) == fingerprint(define(EDITS[name])["it"])


def test_building_a_model_with_a_late_annotation_does_not_change_the_identity():
    source = "import typing, metaheur\nclass Late(metaheur.Part):\n  k: 'Later' = 1\nLater = typing.Literal[1]"
    part = load_from_script(InputFile.open(write("late.py", source)), "Late")
    before = fingerprint(part)
    part()
    assert fingerprint(part) == before


def test_a_global_with_the_name_of_an_attribute_does_not_count():
    source = "best = @@\ndef it(run): return run.best"
    assert fingerprint(define(source, 1)["it"]) == fingerprint(define(source, 2)["it"])


@pytest.mark.parametrize("name", UNKNOWABLE)
def test_code_that_reads_from_outside_is_new_each_time(name):
    function = define(UNKNOWABLE[name])["it"]
    assert fingerprint(function) != fingerprint(function)


def test_unlike_parameters_have_unlike_identities_in_strict_json():
    values = [math.inf, -math.inf, math.nan, None, "inf", {1: 0}, {"1": 0}, [math.inf], [None], {1}, np.ones(1), [1.0]]
    values += [abs, lambda: 1, lambda: 2]
    assert len({json.dumps(parameter_identity(value), allow_nan=False) for value in values}) == len(values)
