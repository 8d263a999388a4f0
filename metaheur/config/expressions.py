"""The small language of a space's conditions and forbidden combinations: how it is read, and what it means.

Python's parser reads an expression, and this module works out its value. No code of the user's is ever run.
"""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

from metaheur.common.errors import InputError, brief

_MAX_LENGTH = 2_000
_MAX_DEPTH = 50
_DIGITS = 14
"""The significant digits that arithmetic keeps, so that 0.1 + 0.2 equals 0.3."""

_TOKEN = re.compile(
    r"""
    (?P<literal> '(?:[^'\\]|\\.)*' | "(?:[^"\\]|\\.)*" | (?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)? )
    | (?P<word> [^\W\d]\w*(?:\.\w+)* )
    | (?P<sign> == | != | <= | >= | [-+*/%<>()\[\],] )
    | (?P<gap> \s+ )
    | (?P<other> . )
    """,
    re.VERBOSE,
)
_KEYWORDS = {word: word for word in ("and", "or", "not", "in", "True", "False", "None")}
_KEYWORDS |= {"true": "True", "false": "False", "null": "None"}
_INSTEAD_OF = {"&": "and", "|": "or", "!": "not", "=": "==", "^": "**"}

_ARITHMETIC: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: operator.mod,
    ast.Pow: math.pow,
}
_ORDERINGS: dict[type, Callable[[float, float], bool]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_UNKNOWN = object()
"""The value of a key that does not apply, and of whatever depends on that value."""


@dataclass(frozen=True)
class Expression:
    """A statement about a point of a space, such as `update == 'elitist' and constructor.ants > 20`."""

    text: str
    tree: ast.expr
    """Its syntax tree, in which a `Name` holds a whole dotted key."""

    @classmethod
    def parse(cls, text: Any) -> Self:
        """Read an expression. Whether it fits a space is not checked here."""
        if not isinstance(text, str):
            raise InputError(f'should be an expression, such as "constructor.alpha > 1", not {brief(text)}')
        if len(text) > _MAX_LENGTH:
            raise InputError(f"is longer than the limit of {_MAX_LENGTH:,} characters")

        source, key_of_name = _as_python(text)
        try:
            tree = ast.parse(source, mode="eval").body
        except (SyntaxError, ValueError, RecursionError):
            raise InputError(f"cannot read {brief(text)}: look for a missing value, operator or bracket") from None
        _check_depth(tree)
        for node in ast.walk(tree):
            if isinstance(node, ast.Name):
                node.id = key_of_name[node.id]
        return cls(str(text), tree)

    @property
    def keys(self) -> list[str]:
        """The dotted keys that it mentions."""
        keys = [node.id for node in ast.walk(self.tree) if isinstance(node, ast.Name)]
        return list(dict.fromkeys(keys))

    def numbers(self) -> Iterator[float]:
        """Yield the numbers that it mentions."""
        for node in ast.walk(self.tree):
            if is_literal(node) and is_number(literal_value(node)):
                yield literal_value(node)

    def is_true(self, values: Mapping[str, Any]) -> bool:
        """Tell whether it holds. It does not if the answer depends on a key that has no value."""
        return _truth(self.tree, values) is True


def _as_python(text: str) -> tuple[str, dict[str, str]]:
    """Return the text in Python's syntax, and the key for which each name stands. `improve.0.edges` is no Python."""
    if "%in%" in text:
        raise InputError("write `in [1, 2]` in place of `%in% c(1, 2)`")
    pieces = []
    key_of_name: dict[str, str] = {}
    for token in _TOKEN.finditer(text):
        piece = token.group()
        if token.lastgroup == "other":
            raise InputError(_complaint_about(piece))
        if token.lastgroup == "gap":
            piece = " "
        elif piece in _KEYWORDS:
            piece = f" {_KEYWORDS[piece]} "
        elif token.lastgroup == "word":
            name = f"key{len(key_of_name)}"
            key_of_name[name] = piece.removesuffix(".name")
            piece = f" {name} "
        pieces.append(piece)
    return "".join(pieces).strip(), key_of_name


def _complaint_about(sign: str) -> str:
    if sign in _INSTEAD_OF:
        return f"write `{_INSTEAD_OF[sign]}` in place of `{sign}`"
    if sign in "'\"":
        return "a quote is not closed"
    return f"{sign!r} has no meaning in an expression"


def _check_depth(tree: ast.AST) -> None:
    level = [tree]
    for _ in range(_MAX_DEPTH):
        level = [child for node in level for child in ast.iter_child_nodes(node)]
    if level:
        raise InputError(f"is nested deeper than the limit of {_MAX_DEPTH} levels")


def is_number(value: Any) -> bool:
    """Tell whether arithmetic takes the value. True and false count as 1 and 0."""
    return isinstance(value, int | float)


def is_arithmetic(node: ast.AST) -> bool:
    """Tell whether a node is a sign, or an operation on two numbers."""
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.USub | ast.UAdd)
    return isinstance(node, ast.BinOp) and type(node.op) in _ARITHMETIC


def is_literal(node: ast.AST) -> bool:
    """Tell whether a node is a value that is written out, with or without a sign."""
    if isinstance(node, ast.UnaryOp) and is_arithmetic(node):
        return isinstance(node.operand, ast.Constant)
    return isinstance(node, ast.Constant)


def literal_value(node: ast.AST) -> Any:
    """Return the value of a node that mentions no key."""
    return _value(node, {})


def _truth(node: ast.AST, values: Mapping[str, Any]) -> bool | None:
    """True, false, or None for unknown, by Kleene's logic of three values."""
    if isinstance(node, ast.BoolOp):
        truths = [_truth(operand, values) for operand in node.values]
        return _joined(truths, decisive=isinstance(node.op, ast.Or))
    if isinstance(node, ast.Compare):
        operands = [_value(operand, values) for operand in (node.left, *node.comparators)]
        pairs = zip(node.ops, pairwise(operands), strict=True)
        return _joined([_compared(left, sign, right) for sign, (left, right) in pairs], decisive=False)
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
        return _negated(_truth(node.operand, values))

    value = _value(node, values)
    if value is _UNKNOWN:
        return None
    return bool(value)


def _joined(truths: list[bool | None], decisive: bool) -> bool | None:
    """One true operand decides an `or`, and one false operand an `and`."""
    if decisive in truths:
        return decisive
    if None in truths:
        return None
    return not decisive


def _negated(truth: bool | None) -> bool | None:
    if truth is None:
        return None
    return not truth


def _compared(left: Any, sign: ast.cmpop, right: Any) -> bool | None:
    if left is _UNKNOWN or right is _UNKNOWN:
        return None
    if isinstance(sign, ast.Eq):
        return bool(left == right)
    if isinstance(sign, ast.NotEq):
        return bool(left != right)
    if isinstance(sign, ast.In):
        return _joined([_compared(left, ast.Eq(), item) for item in right], decisive=True)
    if isinstance(sign, ast.NotIn):
        return _negated(_compared(left, ast.In(), right))
    if not is_number(left) or not is_number(right):
        return None
    return _ORDERINGS[type(sign)](left, right)


def _value(node: ast.AST, values: Mapping[str, Any]) -> Any:
    if isinstance(node, ast.Constant):
        return node.value
    if isinstance(node, ast.Name):
        return values.get(node.id, _UNKNOWN)
    if isinstance(node, ast.List | ast.Tuple):
        return [_value(item, values) for item in node.elts]
    if isinstance(node, ast.BinOp):
        return _calculated(_value(node.left, values), node.op, _value(node.right, values))

    assert isinstance(node, ast.UnaryOp)
    operand = _value(node.operand, values)
    if not is_number(operand):
        return _UNKNOWN
    if isinstance(node.op, ast.USub):
        return -operand
    return operand


def _calculated(left: Any, sign: ast.operator, right: Any) -> Any:
    if not is_number(left) or not is_number(right):
        return _UNKNOWN
    try:
        result = _ARITHMETIC[type(sign)](left, right)
    except (ArithmeticError, ValueError):  # such as a division by zero
        return _UNKNOWN
    if isinstance(result, int):
        return result
    return float(f"{result:.{_DIGITS}g}")
