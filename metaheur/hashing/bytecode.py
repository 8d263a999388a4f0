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
_WITHOUT_MEANING = ("EXTENDED_ARG", "PUSH_NULL")
_LOADS_OF_GLOBALS = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS")


@dataclass
class Use:
    """A dotted name that code reads, such as `np.linalg.norm`."""

    scope: Literal["global", "local", "expression"]
    """Where the first name is looked up. An attribute of an expression, as in `f().x`, has no first name."""
    name: str
    attributes: list[str]
    calls_method: bool = False
    argument: "Use | None" = None
    """The name that is read directly afterwards. In a call, the first argument starts with it."""


class Import(NamedTuple):
    """One name that an import statement binds."""

    module: str
    level: int
    """The number of leading dots."""
    member: str | None
    """The `b` of `from a import b`."""
    bound_to: str


class Outline(NamedTuple):
    """A summary of a code object, and of the functions, classes and comprehensions that are nested in it."""

    digest: str
    uses: list[Use]
    imports: list[Import]
    texts: list[str]
    """Each string literal, as often as it is used."""


@lru_cache(maxsize=4096)
def outline(code: CodeType) -> Outline:
    """The digest of a code object, with the names, imports and string literals in it."""
    found = Outline(_digest(code), uses=[], imports=[], texts=[])
    for block in _blocks(code):
        steps = [step for step in dis.get_instructions(block) if step.opname not in _WITHOUT_MEANING]
        found.uses.extend(_uses(steps))
        found.imports.extend(_imports(steps))
        constants = [step.argval for step in steps if step.opname == "LOAD_CONST"]
        found.texts.extend(constant for constant in constants if type(constant) is str)
    return found


def _blocks(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _blocks(constant)


def _digest(code: CodeType) -> str:
    star_flags = code.co_flags & (CO_VARARGS | CO_VARKEYWORDS)
    signature = (code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, star_flags)
    names = (code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars)
    content = (code.co_code, code.co_exceptiontable, signature, names, _literal(code.co_consts))
    return hashlib.sha256(repr(content).encode()).hexdigest()


def _literal(constant: Any) -> Any:
    """A constant in a form whose `repr` is the same in every process."""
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
            for name in _names_in(step):
                use = Use(_scope_of(step), name, [])
                if current:
                    current.argument = use
                uses.append(use)
                current = use
        else:
            current = None
    return uses


def _names_in(step: dis.Instruction) -> tuple[str, ...]:
    """From Python 3.13, one instruction may load or store two names."""
    if isinstance(step.argval, tuple):
        return step.argval
    return (step.argval,)


def _scope_of(load: dis.Instruction) -> Literal["global", "local"]:
    return "global" if load.opname in _LOADS_OF_GLOBALS else "local"


def _imports(steps: list[dis.Instruction]) -> Iterator[Import]:
    module = ""
    level = 0
    members = None
    for index, step in enumerate(steps):
        if step.opname == "IMPORT_NAME":
            module = step.argval
            # The two instructions before it load its arguments.
            level = steps[index - 2].argval
            members = steps[index - 1].argval
            if members is None or members == ("*",):
                yield Import(module, level, None, _next_stored(steps, index))
        elif step.opname == "IMPORT_FROM" and members:
            yield Import(module, level, step.argval, _next_stored(steps, index))


def _next_stored(steps: list[dis.Instruction], start: int) -> str:
    for step in steps[start:]:
        if step.opname.startswith("STORE_"):
            return _names_in(step)[0]
    return ""
