"""The scalars of a config, which mean a number, a boolean or a name, as their setting is declared.

`010` is 10 for `loops`, and "010" for `sheet`. A config is read before its plugins are known, so a scalar that would
not print as it was typed carries both meanings, until `as_declared` chooses one.
"""

import re
from collections.abc import Iterator, Mapping
from enum import Enum
from pathlib import PurePath
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import yaml
from pydantic import BaseModel

from metaheur.common.errors import InputError, brief
from metaheur.common.role_names import PART_KEYS
from metaheur.io.input_file import InputFile

_DIGITS = r"(?:[0-9]{1,3}(?:_[0-9]{3})+|[0-9]+)"  # an underscore separates thousands, so 2025_01 is no number
_WHOLE = re.compile(rf"[-+]?{_DIGITS}")
_REAL = re.compile(rf"[-+]?(?:{_DIGITS}(?:\.(?:[0-9][0-9_]*(?<!_))?)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN)")
_NULLS = ("", "~", "null", "Null", "NULL")
_TRUE_WORDS = ("true", "True", "TRUE", "yes", "Yes", "YES", "on", "On", "ON")
_FALSE_WORDS = ("false", "False", "FALSE", "no", "No", "NO", "off", "Off", "OFF")
_LEADING_ZERO = re.compile(r"0[0-9]")


class Word(str):
    """Text that can also stand for another value: `no`, `007`, or a key such as `1`."""

    value: Any


class _Whole(int):
    """A whole number that prints otherwise than it was typed: `100_000`."""

    text: str


class _Real(float):
    """A real number that prints otherwise than it was typed: `1.10`, `1e6`."""

    text: str


SPELT_TYPES = (Word, _Whole, _Real)
"""The types of the scalars that carry both a spelling and a value."""


def _represent_word(dumper: yaml.SafeDumper, word: Word) -> yaml.ScalarNode:
    return dumper.represent_str(str(word))


def _represent_as_typed(dumper: yaml.SafeDumper, number: Any) -> yaml.ScalarNode:
    """Use the tag that the dumper itself would guess, so that it writes neither a tag nor quotes."""
    unquoted = (True, False)  # PyYAML's flags for a plain scalar and for a quoted one
    tag = dumper.resolve(yaml.ScalarNode, number.text, unquoted)
    return dumper.represent_scalar(tag, number.text)


yaml.SafeDumper.add_representer(Word, _represent_word)
yaml.SafeDumper.add_representer(_Whole, _represent_as_typed)
yaml.SafeDumper.add_representer(_Real, _represent_as_typed)


def read_scalar(text: str) -> Any:
    """Return the value of an unquoted scalar. It keeps its spelling if it would print otherwise."""
    value = _meaning(text)
    if value is None or _spelling(value) == text:
        return value
    if isinstance(value, bool) or _LEADING_ZERO.match(text):
        return _word(text, value)
    number = _Whole(value) if isinstance(value, int) else _Real(value)
    number.text = text
    return number


def read_key(text: str) -> str:
    """Return an unquoted key as text. If it could also be a number, a boolean or null, it is a `Word`."""
    value = _meaning(text)
    if isinstance(value, str):
        return text
    return _word(text, value)


def for_key(key: str, value: Any) -> Any:
    """Return the value of a dotted key, with its meaning chosen at once if the key alone tells which it is."""
    _, _, last_name = key.rpartition(".")
    is_role = last_name in PART_KEYS
    names_files = key in ("instances", "test_instances")

    if isinstance(value, list) and (is_role or names_files):
        return [for_key(key, item) for item in value]
    if is_role and isinstance(value, Word) and value.value is False:  # `repair: no`
        return False
    if names_files and isinstance(value, int | float | Word):
        return _spelling(value)
    return value


def as_declared(value: Any, declared: Any, keep_untyped: bool = False) -> Any:
    """Return the value in plain types, with each scalar in the meaning that the type `declared` takes.

    With `keep_untyped`, scalars that are declared as `Any` keep both meanings.
    """
    kinds = list(_alternatives(declared))
    if keep_untyped and Any in kinds:
        return value
    if type(value) is dict:
        return _mapping_as_declared(value, kinds, keep_untyped)
    if type(value) is list:
        return _list_as_declared(value, kinds, keep_untyped)
    return _scalar_as_declared(value, kinds)


def _scalar_as_declared(value: Any, kinds: list[Any]) -> Any:
    """Choose the spelling only if the declared types take text, and none takes the number or boolean."""
    if isinstance(value, Word):
        meaning = value.value
    elif isinstance(value, _Whole | _Real):
        meaning = value.real
    elif type(value) in (bool, int, float):
        meaning = value
    else:
        return value

    text = _spelling(value)
    takes_text = any(_takes_text(kind, text) for kind in kinds)
    if takes_text and not any(_takes_meaning(kind, meaning) for kind in kinds):
        return text
    return meaning


def _list_as_declared(items: list[Any], kinds: list[Any], keep_untyped: bool) -> list[Any]:
    converted = []
    for index, item in enumerate(items):
        item_type = _item_type(kinds, index)
        converted.append(as_declared(item, item_type, keep_untyped))
    return converted


def _mapping_as_declared(mapping: dict[Any, Any], kinds: list[Any], keep_untyped: bool) -> dict[Any, Any]:
    key_type: Any = Any
    value_type: Any = Any
    field_types: dict[str, Any] = {}
    for kind in kinds:
        if _is_subclass(kind, BaseModel):
            key_type = str
            field_types = {field.alias or name: field.annotation for name, field in kind.model_fields.items()}
        elif _is_subclass(get_origin(kind), Mapping) and len(get_args(kind)) == 2:
            key_type, value_type = get_args(kind)

    converted = {}
    for key, item in mapping.items():
        converted_key = as_declared(key, key_type, keep_untyped)
        if converted_key in converted:
            raise InputError(f"the key {brief(key)} means the same as an earlier one")
        item_type = field_types.get(key, value_type)
        converted[converted_key] = as_declared(item, item_type, keep_untyped)
    return converted


def _meaning(text: str) -> Any:
    if text in _NULLS:
        return None
    if _WHOLE.fullmatch(text):
        return int(text)
    if _REAL.fullmatch(text):
        return float(text.replace("_", ""))
    if _NOT_FINITE.fullmatch(text):
        return float(text.replace(".", ""))
    if text in _TRUE_WORDS:
        return True
    if text in _FALSE_WORDS:
        return False
    return text


def _spelling(value: Any) -> str:
    if isinstance(value, _Whole | _Real):
        return value.text
    if isinstance(value, bool):
        return str(value).lower()
    return str(value)


def _word(text: str, value: Any) -> Word:
    word = Word(text)
    word.value = value
    return word


def _alternatives(declared: Any) -> Iterator[Any]:
    """Yield the members of a union, without their annotations. Any other type is its own only member."""
    origin = get_origin(declared)
    if origin is Annotated:
        bare_type, *_ = get_args(declared)
        yield from _alternatives(bare_type)
    elif origin in (Union, UnionType):
        for member in get_args(declared):
            yield from _alternatives(member)
    else:
        yield declared


def _is_subclass(kind: Any, parents: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, parents)


def _takes_text(kind: Any, text: str) -> bool:
    if get_origin(kind) is Literal:
        return text in get_args(kind)
    if _is_subclass(kind, Enum):
        return any(member.value == text for member in kind)
    return _is_subclass(kind, (str, PurePath, InputFile))


def _takes_meaning(kind: Any, meaning: Any) -> bool:
    if get_origin(kind) is Literal:
        return meaning in get_args(kind)
    if kind is int and type(meaning) is float:
        return meaning.is_integer()
    if kind is float and type(meaning) is int:
        return True
    return kind in (Any, type(meaning))


def _item_type(kinds: list[Any], index: int) -> Any:
    """Return the type of a list's item, from the first of the declared types that says it."""
    for kind in kinds:
        origin = get_origin(kind)
        arguments = get_args(kind)
        is_fixed_tuple = origin is tuple and ... not in arguments
        if is_fixed_tuple and index < len(arguments):
            return arguments[index]
        if arguments and origin is not Literal and not _is_subclass(origin, Mapping):
            return arguments[0]
    return Any
