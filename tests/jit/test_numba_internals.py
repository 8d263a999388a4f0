"""With any one of the internals of Numba that we use taken away, a solve gives the same result.

Numba needs them itself, so each is hidden from metaheur's code alone, in a forked process.
"""

import json
import os
import subprocess
import sys

import pytest

from support import write

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="forks a process for each internal")

TEMPLATES = "numba.core.typing.templates"
DISPATCHER = "numba.core.registry:CPUDispatcher"
COSTS_ONLY_SPEED = [
    "numba.core.cpu CPUTargetOptions",
    "numba.core.caching FunctionCache",
    f"{TEMPLATES} make_overload_method_template",
    f"{TEMPLATES}:_OverloadMethodTemplate _resolve",
    f"{DISPATCHER} get_call_template",
    f"{DISPATCHER} _cache",
    f"{DISPATCHER} _reset_overloads",
    f"{DISPATCHER} _can_compile",
    f"{DISPATCHER} _compiler",
]
NEEDED_AFTER_AN_EDIT = [
    "numba.core.registry cpu_target",
    "numba.core.typing.context:BaseContext _get_global_type",
    f"{TEMPLATES}:_OverloadFunctionTemplate _impl_cache",
]
PROBLEM = """
from typing import NamedTuple
import cloudpickle, metaheur

K = 1

@metaheur.inline
def factor():
    return K

factor = cloudpickle.loads(cloudpickle.dumps(factor))  # as it reaches a worker

@metaheur.kernel
def scaled(number):
    return number * factor()

class Moves(NamedTuple):
    k: int

    @metaheur.inline
    def standing(self):
        return self.k

def search(moves):
    return moves.standing()

def cost(order):
    moves = Moves(100)
    return scaled(10) + metaheur.specialise(search, moves)(moves)

def solve():
    algorithm = {"initializer": "random", "constructor": "random"}
    try:
        return metaheur.solve(cost, {"name": "permutation", "items": 2}, algorithm, iterations=0, track=False).objective
    except RuntimeError as error:
        return str(error)

objectives = [solve()]
factor.__globals__["K"] = 2
objectives.append(solve())
"""
DRIVER = """
import json, os, pkgutil, shutil, sys, traceback, types
import numba, pydantic

numba.njit(lambda: 0)()  # Numba sets itself up once for all the forks
asked = set()

def hide(owner, name):
    def check(wanted):
        if wanted == name and sys._getframe(2).f_globals["__name__"].startswith("metaheur"):
            asked.add(name)
            raise AttributeError(name)

    def without(base):
        def __getattribute__(self, wanted):
            check(wanted)
            return usual(self, wanted)
        usual = base.__getattribute__
        return __getattribute__

    if isinstance(owner, types.ModuleType):
        owner.__class__ = type("Module", (types.ModuleType,), {"__getattribute__": without(types.ModuleType)})
    elif "Template" in owner.__name__:  # these are read from classes that Numba derives, not from objects
        derive = type("Meta", (type(owner),), {"__getattribute__": without(type(owner))})
        setattr(sys.modules[owner.__module__], owner.__name__, derive(owner.__name__, (owner,), {}))
    else:
        owner.__getattribute__ = without(owner)

for internal in json.load(sys.stdin):
    if os.fork() == 0:
        try:
            owner, name = internal.split()
            hide(pkgutil.resolve_name(owner), name)
            path = shutil.copy("problem.py", f"without_{name}.py")  # so that it shares no cached code with the others
            exec(compile(open(path).read(), path, "exec"))
            print(json.dumps([internal, {"objectives": objectives, "was_asked_for": bool(asked)}]), flush=True)
        except BaseException:
            traceback.print_exc()
        os._exit(0)
    os.wait()
"""


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("internals")
    write(folder / "problem.py", PROBLEM)
    internals = json.dumps(COSTS_ONLY_SPEED + NEEDED_AFTER_AN_EDIT)
    output = subprocess.check_output([sys.executable, "-c", DRIVER], input=internals, text=True, cwd=folder)
    return dict(map(json.loads, output.splitlines()))


@pytest.mark.parametrize("internal", COSTS_ONLY_SPEED)
@pytest.mark.slow
def test_a_solve_gives_the_same_result_before_and_after_an_edit(internal, outcomes):
    assert outcomes[internal]["was_asked_for"]
    assert outcomes[internal]["objectives"] == [110, 120]


@pytest.mark.parametrize("internal", NEEDED_AFTER_AN_EDIT)
def test_a_solve_gives_the_same_result_and_never_uses_an_outdated_helper(internal, outcomes):
    before, after = outcomes[internal]["objectives"]
    assert outcomes[internal]["was_asked_for"]
    assert before == 110
    assert "Restart Python" in after
