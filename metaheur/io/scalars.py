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
from metaheur.common.role_names import METHOD_OF_ROLE
from metaheur.io.input_file import InputFile

_DIGITS = r"(?:[0-9]{1,3}(?:_[0-9]{3})+|[0-9]+)"  # an underscore parts thousands, so 2025_01 is no number
_WHOLE = re.compile(rf"[-+]?{_DIGITS}")
_REAL = re.compile(rf"[-+]?(?:{_DIGITS}(?:\.(?:[0-9][0-9_]*(?<!_))?)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN)")
_NULLS = ("", "~", "null", "Null", "NULL")
_BOOLEANS = {
    spelling: meaning
    for meaning, words in ((True, ("true", "yes", "on")), (False, ("false", "no", "off")))
    for word in words
    for spelling in (word, word.title(), word.upper())
}


class Word(str):
    """Text that can also stand for another value: `no`, `007`, or a key such as `1`."""

    value: Any


class _Whole(int):
    """A whole number that prints otherwise than it was typed: `100_000`."""

    text: str


class _Real(float):
    """A real number that prints otherwise than it was typed: `1.10`, `1e6`."""

    text: str


def _represent_as_typed(dumper: yaml.SafeDumper, number: Any) -> yaml.ScalarNode:
    """Under the tag that the dumper itself would guess, so that it writes neither a tag nor quotes."""
    return dumper.represent_scalar(dumper.resolve(yaml.ScalarNode, number.text, (True, False)), number.text)


SPELT_TYPES = (Word, _Whole, _Real)

yaml.SafeDumper.add_representer(Word, lambda dumper, word: dumper.represent_str(str(word)))
yaml.SafeDumper.add_representer(_Whole, _represent_as_typed)
yaml.SafeDumper.add_representer(_Real, _represent_as_typed)


def read_scalar(text: str) -> Any:
    """The value of an unquoted scalar."""
    value = _meaning(text)
    if value is None or _spelling(value) == text:
        return value
    if isinstance(value, bool) or re.match(r"0[0-9]", text):
        return _word(text, value)
    number = _Whole(value) if isinstance(value, int) else _Real(value)
    number.text = text
    return number


def read_key(text: str) -> str:
    value = _meaning(text)
    return text if isinstance(value, str) else _word(text, value)


def for_key(key: str, value: Any) -> Any:
    """The value of a dotted key, settled at once where the key alone tells its meaning."""
    is_role = key.rpartition(".")[2] in METHOD_OF_ROLE
    names_files = key in ("instances", "test_instances")
    if isinstance(value, list) and (is_role or names_files):
        return [for_key(key, item) for item in value]
    if is_role and isinstance(value, Word) and value.value is False:  # `repair: no`
        return False
    if names_files and isinstance(value, int | float | Word):
        return _spelling(value)
    return value


def as_declared(value: Any, declared: Any, keep_untyped: bool = False) -> Any:
    """The value in plain types, with each scalar in the meaning that the type `declared` takes.

    With `keep_untyped`, scalars that are declared as `Any` keep both meanings.
    """
    kinds = list(_alternatives(declared))
    if keep_untyped and Any in kinds:
        return value
    if type(value) is dict:
        return _mapping_as_declared(value, kinds, keep_untyped)
    if type(value) is list:
        return [as_declared(item, _item_type(kinds, index), keep_untyped) for index, item in enumerate(value)]
    if isinstance(value, Word):
        meaning = value.value
    elif isinstance(value, _Whole | _Real):
        meaning = value.real
    elif type(value) in (bool, int, float):
        meaning = value
    else:
        return value
    text = _spelling(value)
    is_name = any(_takes_text(kind, text) for kind in kinds) and not any(_takes(kind, meaning) for kind in kinds)
    return text if is_name else meaning


def _meaning(text: str) -> Any:
    if text in _NULLS:
        return None
    if _WHOLE.fullmatch(text):
        return int(text)
    if _REAL.fullmatch(text):
        return float(text.replace("_", ""))
    if _NOT_FINITE.fullmatch(text):
        return float(text.replace(".", ""))
    return _BOOLEANS.get(text, text)


def _spelling(value: Any) -> str:
    if isinstance(value, _Whole | _Real):
        return value.text
    return str(value).lower() if isinstance(value, bool) else str(value)


def _word(text: str, value: Any) -> Word:
    word = Word(text)
    word.value = value
    return word


def _alternatives(declared: Any) -> Iterator[Any]:
    """The members of a union, without their annotations."""
    if get_origin(declared) is Annotated:
        yield from _alternatives(get_args(declared)[0])
    elif get_origin(declared) in (Union, UnionType):
        for member in get_args(declared):
            yield from _alternatives(member)
    else:
        yield declared


def _is_class(kind: Any, parents: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, parents)


def _takes_text(kind: Any, text: str) -> bool:
    if get_origin(kind) is Literal:
        return text in get_args(kind)
    if _is_class(kind, Enum):
        return any(member.value == text for member in kind)
    return _is_class(kind, (str, PurePath, InputFile))


def _takes(kind: Any, meaning: Any) -> bool:
    if get_origin(kind) is Literal:
        return meaning in get_args(kind)
    if kind is int and type(meaning) is float:
        return meaning.is_integer()
    return kind in (Any, type(meaning)) or (kind is float and type(meaning) is int)


def _item_type(kinds: list[Any], index: int) -> Any:
    for kind in kinds:
        arguments = get_args(kind)
        if get_origin(kind) is tuple and index < len(arguments) and ... not in arguments:
            return arguments[index]
        if arguments and get_origin(kind) is not Literal and not _is_class(get_origin(kind), Mapping):
            return arguments[0]
    return Any


def _mapping_as_declared(mapping: dict[Any, Any], kinds: list[Any], keep_untyped: bool) -> dict[Any, Any]:
    key_type: Any = Any
    value_type: Any = Any
    fields: dict[str, Any] = {}
    for kind in kinds:
        if _is_class(kind, BaseModel):
            key_type = str
            fields = {field.alias or name: field.annotation for name, field in kind.model_fields.items()}
        elif _is_class(get_origin(kind), Mapping) and len(get_args(kind)) == 2:
            key_type, value_type = get_args(kind)
    settled = {}
    for key, item in mapping.items():
        settled_key = as_declared(key, key_type, keep_untyped)
        if settled_key in settled:
            raise InputError(f"the key {brief(key)} means the same as an earlier one")
        settled[settled_key] = as_declared(item, fields.get(key, value_type), keep_untyped)
    return settled
