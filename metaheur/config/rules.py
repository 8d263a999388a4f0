"""Checks a space's conditions and forbidden combinations against its dimensions, and orders the dimensions."""

import ast
import json
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from metaheur.common.errors import InputError, brief, errors_in, suggestion
from metaheur.config.dimensions import Dimension, Range, Rule
from metaheur.config.expressions import Expression, is_arithmetic, is_literal, is_number, literal_value
from metaheur.config.overrides import flatten
from metaheur.config.part_choice import NO_PART
from metaheur.io.scalars import Word, as_declared


def parse_rule(written: Any, dimensions: list[Dimension]) -> Rule:
    """Read an expression, or a mapping from keys to the values that they must all have."""
    checker = _Checker(dimensions)
    if isinstance(written, Mapping) and written:
        written = " and ".join(checker.as_comparison(key, value) for key, value in flatten(written).items())
    expression = Expression.parse(written)
    checker.check_statement(expression.tree)
    if not expression.keys:
        raise InputError(f"{brief(written)} mentions no key of the space")

    key_of_name = {}
    for key in expression.keys:
        for dimension in checker.dimensions_at(key):
            key_of_name[dimension.name] = key
    return Rule(expression, key_of_name)


def parse_forbidden(written: Any, dimensions: list[Dimension]) -> list[Rule]:
    """Read a study's `forbidden`, which is a list of rules or a single one."""
    if written is None:
        return []
    if not isinstance(written, list | tuple):
        written = [written]
    rules = []
    for index, item in enumerate(written):
        with errors_in(f"forbidden[{index}]"):
            rules.append(parse_rule(item, dimensions))
    return rules


def with_conditions(dimensions: list[Dimension], conditions: Mapping[str, Any]) -> list[Dimension]:
    """Give dimensions the conditions that are written for their names, and put each after those that it depends on."""
    by_name = {dimension.name: dimension for dimension in dimensions}
    for name, written in conditions.items():
        with errors_in(f"space.{name}.when"):
            by_name[name] = replace(by_name[name], when=parse_rule(written, dimensions))

    ordered: dict[str, Dimension] = {}

    def place(name: str, waiting: list[str]) -> None:
        if name in waiting:
            cycle = " -> ".join([*waiting[waiting.index(name) :], name])
            raise InputError(f"space.{name}: its condition depends on itself: {cycle}")
        if name in ordered:
            return
        for needed in _needs(by_name[name], by_name):
            place(needed, [*waiting, name])
        ordered[name] = by_name[name]

    for name in by_name:
        place(name, [])
    return list(ordered.values())


def _needs(dimension: Dimension, by_name: Mapping[str, Dimension]) -> list[str]:
    """The names of the dimension that chooses its part, and of those in its condition."""
    names = []
    if not dimension.chooses_part and dimension.role in by_name:
        names.append(dimension.role)
    if dimension.when:
        names += dimension.when.key_of_name
    return names


class _Checker:
    """Refuses what an expression cannot mean in a space."""

    def __init__(self, dimensions: list[Dimension]) -> None:
        self.dimensions = dimensions

    def dimensions_at(self, key: str) -> list[Dimension]:
        """Return the dimensions that set a key. There are several where several parts have the parameter."""
        found = [dimension for dimension in self.dimensions if dimension.key == key]
        if found:
            return found
        for dimension in self.dimensions:
            for choice in dimension.extremes():
                if isinstance(choice, str) and key in (choice, *choice.split("-")):
                    raise InputError(f"{key} is no key of the space. Put a name in quotes, as in {choice!r}")
        keys = dict.fromkeys(dimension.key for dimension in self.dimensions)
        same_ending = [known for known in keys if known.endswith(f".{key}")]
        hint = f"Did you mean {same_ending[0]!r}?" if same_ending else suggestion(key, keys)
        raise InputError(f"the space does not vary {key}. {hint}")

    def as_comparison(self, key: str, written: Any) -> str:
        """Return an item of a mapping as an expression. A list stands for any of its values."""
        dimensions = self.dimensions_at(key.removesuffix(".name"))
        items = written if isinstance(written, list) else [written]
        values = [_as_meant(item, dimensions) for item in items]
        for value in values:
            self._check_possible(dimensions[0].key, value)
        if isinstance(written, list):
            return f"{key} in {json.dumps(values, ensure_ascii=False)}"
        return f"{key} == {json.dumps(values[0], ensure_ascii=False)}"

    def check_statement(self, node: ast.expr) -> None:
        """Check a node that has to be true or false."""
        if isinstance(node, ast.BoolOp):
            for operand in node.values:
                self.check_statement(operand)
        elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            self.check_statement(node.operand)
        elif isinstance(node, ast.Compare):
            pairs = pairwise([node.left, *node.comparators])
            for sign, (left, right) in zip(node.ops, pairs, strict=True):
                self._check_comparison(left, sign, right)
        elif not self._is_switch(node):
            self._check_value(node)
            raise InputError(f"{ast.unparse(node)} is neither true nor false. Compare it with something")

    def _is_switch(self, node: ast.expr) -> bool:
        if not isinstance(node, ast.Name):
            return False
        return all(isinstance(value, bool) for value in self._extremes(node.id))

    def _check_comparison(self, left: ast.expr, sign: ast.cmpop, right: ast.expr) -> None:
        if isinstance(sign, ast.In | ast.NotIn):
            if not isinstance(right, ast.List | ast.Tuple) or not right.elts:
                raise InputError(f"`in` needs a list of values, such as [1, 2], not {ast.unparse(right)}")
            for item in right.elts:
                self._check_equality(left, item)
        elif isinstance(sign, ast.Eq | ast.NotEq):
            self._check_equality(left, right)
        else:
            self._check_number(left)
            self._check_number(right)

    def _check_equality(self, left: ast.expr, right: ast.expr) -> None:
        for one, other in ((left, right), (right, left)):
            self._check_value(one)
            if isinstance(one, ast.Name) and is_literal(other):
                self._check_possible(one.id, literal_value(other))
            elif is_arithmetic(one):
                self._check_number(one)
                self._check_number(other)

    def _check_possible(self, key: str, value: Any) -> None:
        dimensions = self.dimensions_at(key)
        if any(dimension.holds(value) for dimension in dimensions):
            return
        span = dimensions[0].values
        if isinstance(span, Range):
            steps = f" in steps of {span.spacing:g}" if span.is_discrete else ""
            hint = f"It goes from {span.low:g} to {span.high:g}{steps}."
        elif all(isinstance(choice, str) for choice in span):
            hint = suggestion(value, span)
        else:
            hint = f"Its choices are {brief(span)}."
        raise InputError(f"{key} is never {brief(value)}. {hint}")

    def _check_value(self, node: ast.expr) -> None:
        if isinstance(node, ast.Name):
            self.dimensions_at(node.id)
        elif is_arithmetic(node):
            for operand in ast.iter_child_nodes(node):
                if isinstance(operand, ast.expr):
                    self._check_number(operand)
        elif not isinstance(node, ast.Constant):
            raise InputError(f"{ast.unparse(node)} is not a key, a value, or arithmetic with + - * / % **")

    def _check_number(self, node: ast.expr) -> None:
        self._check_value(node)
        is_text = isinstance(node, ast.Constant) and not is_number(node.value)
        has_no_numbers = isinstance(node, ast.Name) and not any(map(is_number, self._extremes(node.id)))
        if is_text or has_no_numbers:
            raise InputError(f"{ast.unparse(node)} is not a number, so it takes only ==, != and in")

    def _extremes(self, key: str) -> list[Any]:
        return [value for dimension in self.dimensions_at(key) for value in dimension.extremes()]


def _as_meant(written: Any, dimensions: list[Dimension]) -> Any:
    """Return a scalar of a config in the meaning that the dimensions have for it: `no` may be false, or a name."""
    if isinstance(written, Word) and any(dimension.holds(str(written)) for dimension in dimensions):
        return str(written)
    value = as_declared(written, Any)
    if dimensions[0].chooses_part and value in (None, False):
        return NO_PART
    return value
