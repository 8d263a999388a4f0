"""What a code object does and which names it uses. No source is needed, and line numbers do not count."""

import dis
import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from inspect import CO_VARARGS, CO_VARKEYWORDS
from types import CodeType
from typing import Any, Literal, NamedTuple

_LOADS_OF_LOCALS = ("LOAD_FAST", "LOAD_DEREF", "LOAD_CLASSDEREF", "LOAD_FROM_DICT_OR_DEREF", "STORE_FAST_LOAD_FAST")
_LOADS_OF_GLOBALS = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS")


@dataclass
class Use:
    """A dotted name that code reads, such as `np.linalg.norm`."""

    scope: Literal["global", "local", "expression"]
    name: str
    attributes: list[str]
    calls_method: bool = False
    argument: "Use | None" = None
    """The name that is read directly afterwards. In a call, the first argument starts with it."""


class Import(NamedTuple):
    module: str
    level: int
    """The number of leading dots."""
    member: str | None
    """The `b` of `from a import b`."""
    bound_to: str


class Outline(NamedTuple):
    """A code object together with the functions, classes and comprehensions that are nested in it."""

    digest: str
    uses: list[Use]
    imports: list[Import]
    texts: list[str]
    """Each string literal, as often as it is used."""


@lru_cache(maxsize=4096)
def outline(code: CodeType) -> Outline:
    found = Outline(_digest(code), [], [], [])
    for block in _blocks(code):
        steps = [step for step in dis.get_instructions(block) if step.opname not in ("EXTENDED_ARG", "PUSH_NULL")]
        found.uses.extend(_uses(steps))
        found.imports.extend(_imports(steps))
        found.texts.extend(step.argval for step in steps if step.opname == "LOAD_CONST" and type(step.argval) is str)
    return found


def _blocks(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _blocks(constant)


def _digest(code: CodeType) -> str:
    stars = code.co_flags & (CO_VARARGS | CO_VARKEYWORDS)
    signature = (code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, stars)
    names = (code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars)
    content = (code.co_code, code.co_exceptiontable, signature, names, _literal(code.co_consts))
    return hashlib.sha256(repr(content).encode()).hexdigest()


def _literal(constant: Any) -> Any:
    if isinstance(constant, CodeType):
        return ["code", _digest(constant)]
    if isinstance(constant, frozenset):  # its order differs from process to process
        return ["set", sorted(repr(_literal(item)) for item in constant)]
    if isinstance(constant, tuple):
        return tuple(map(_literal, constant))
    return constant


def _uses(steps: list[dis.Instruction]) -> list[Use]:
    uses: list[Use] = []
    current: Use | None = None
    for step in steps:
        if step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            if current is None:
                current = Use("expression", "", [])
                uses.append(current)
            current.attributes.append(step.argval)
            # From Python 3.12, a method is loaded as an attribute with a mark.
            current.calls_method = step.opname == "LOAD_METHOD" or "NULL|self" in step.argrepr
        elif step.opname.startswith(_LOADS_OF_GLOBALS + _LOADS_OF_LOCALS):
            # From Python 3.13, one instruction may load two names.
            for name in step.argval if isinstance(step.argval, tuple) else [step.argval]:
                use = Use("global" if step.opname in _LOADS_OF_GLOBALS else "local", name, [])
                if current:
                    current.argument = use
                uses.append(use)
                current = use
        else:
            current = None
    return uses


def _imports(steps: list[dis.Instruction]) -> Iterator[Import]:
    module = ""
    level = 0
    members = None
    for index, step in enumerate(steps):
        if step.opname == "IMPORT_NAME":
            module = step.argval
            level = steps[index - 2].argval
            members = steps[index - 1].argval
            if members is None or members == ("*",):
                yield Import(module, level, None, _next_stored(steps, index))
        elif step.opname == "IMPORT_FROM" and members:
            yield Import(module, level, step.argval, _next_stored(steps, index))


def _next_stored(steps: list[dis.Instruction], start: int) -> str:
    name = next((step.argval for step in steps[start:] if step.opname.startswith("STORE_")), "")
    return name[0] if isinstance(name, tuple) else name
