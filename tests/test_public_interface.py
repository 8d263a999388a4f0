"""What was released stays, and what is public is explained."""

import ast
import doctest
import inspect
from importlib import import_module
from itertools import pairwise
from pathlib import Path

import pytest

import metaheur
from support import ROOT
from support.interface import interface

PACKAGES = ["metaheur", *sorted(stub.parent.name for stub in ROOT.glob("plugins/*/__init__.pyi"))]
EXPORTS = [(package, name) for package in PACKAGES for name in import_module(package).__all__]
EXPORTS.append(("metaheur", "inspect"))  # which `import *` leaves out


def exported(package, name):
    return getattr(import_module(package), name)


def is_ours(value):
    is_definition = inspect.isclass(value) or inspect.isfunction(inspect.unwrap(value))
    return is_definition and value.__module__.startswith("metaheur")


@pytest.mark.parametrize("release", sorted(ROOT.glob("tests/released/*.txt")), ids=lambda path: path.stem)
def test_every_released_name_argument_flag_key_and_plugin_is_still_there(release):
    released = set(release.read_text().splitlines())
    assert sorted(released - set(interface())) == []


def documented_constants(package):
    """The exported constants and aliases that have a docstring under their definition."""
    stub = Path(import_module(package).__file__).with_suffix(".pyi")
    for statement in ast.parse(stub.read_text()).body:
        if isinstance(statement, ast.ImportFrom):
            body = ast.parse(inspect.getsource(import_module(f"{package}.{statement.module}"))).body
            for definition, following in pairwise(body):
                if isinstance(definition, ast.Assign | ast.AnnAssign) and isinstance(following, ast.Expr):
                    yield ast.unparse(definition).split()[0].rstrip(":")


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_name_and_method_has_a_docstring(package):
    constants = set(documented_constants(package))
    bare = []
    for name in import_module(package).__all__:
        value = exported(package, name)
        if not is_ours(value):
            if name not in constants:
                bare.append(name)
            continue
        if not value.__doc__ or value.__doc__.startswith(f"{name}("):  # a dataclass makes one up
            bare.append(name)
        for member, definition in vars(value).items() if inspect.isclass(value) else ():
            is_method = inspect.isroutine(definition) or isinstance(definition, property)
            if is_method and not member.startswith("_") and not inspect.getdoc(getattr(value, member, definition)):
                bare.append(f"{name}.{member}")
    assert bare == []


@pytest.mark.parametrize(
    ("package", "name"),
    [export for export in EXPORTS if is_ours(exported(*export)) and ">>>" in (exported(*export).__doc__ or "")],
)
def test_the_example_in_a_docstring_runs(package, name, workspace, no_figures):
    metaheur.init()
    value = exported(package, name)
    names = {"metaheur": metaheur, name: value}
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(value), names, name, None, None)
    failed, _ = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert failed == 0
