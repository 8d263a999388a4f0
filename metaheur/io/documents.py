"""Reads JSON and YAML, and refuses a document that is nested too deeply or expands too far."""

import json
import logging
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import yaml

from metaheur.common.errors import InputError, brief
from metaheur.io.input_file import InputFile
from metaheur.io.scalars import for_key, read_scalar
from metaheur.io.yaml_loaders import DataLoader, SettingsLoader, TextLoader

MAX_NESTING = 32
MAX_ALIASED_VALUES = 100_000
_MAX_CAUSE_LENGTH = 200
_TOO_DEEP = f"nested deeper than the limit of {MAX_NESTING} levels"
_TOO_WIDE = f"aliases expand to more than the limit of {MAX_ALIASED_VALUES:,} values"
_HINT_FOR_PATTERN = {
    r"(?m)^ *\t": "Indent with spaces, not tabs",
    r"(?m)^```": "Remove the lines with ```",
    r"(?m)(^ *|:)\xa0": "Replace the no-break spaces with plain ones",
}

log = logging.getLogger("metaheur")


def read_document(file: InputFile, scalars_as_text: bool = False) -> Any:
    """Read the data in a JSON or YAML file.

    YAML is read as PyYAML reads it, so the key `1` is a number and `no` is False, except that `1e-3` is a number and a
    date stays text. A number that YAML takes for octal or base 60 gets a warning.

    Args:
        file: The file. It is read as JSON if its name ends in `.json`, and otherwise as YAML.
        scalars_as_text: Whether YAML's numbers and booleans stay text, for a file in which `007` is a name.

    Returns:
        The data, in Python's plain types.

    Raises:
        InputError: If the file is not valid, gives a key twice, is nested deeper than 32 levels, or has aliases that
            expand to more than 100,000 values.

    Example:
        >>> from pathlib import Path
        >>> from metaheur import InputFile, read_document
        >>> read_document(InputFile(Path("shop.yaml"), b"machines: [Saw, Mill]"))
        {'machines': ['Saw', 'Mill']}
    """
    loader_class = TextLoader if scalars_as_text else DataLoader
    return _read(file, loader_class, parse_float=float)


def read_settings(file: InputFile) -> Any:
    """Read a config in JSON or YAML, for `Settings` to check. `metaheur.io.scalars` says what its scalars mean."""
    return _read(file, SettingsLoader, parse_float=read_scalar)


def parse_setting(key: str, text: str) -> Any:
    """Read YAML text as the value of a dotted key, as it would be read in a config."""
    value = _parse_yaml(text, SettingsLoader, source=key)
    return for_key(key, value)


def _read(file: InputFile, loader_class: type[DataLoader], parse_float: Callable[[str], Any]) -> Any:
    text = file.text()
    try:
        if file.ending == ".json":
            return _parse_json(text, parse_float)
        return _parse_yaml(text, loader_class, source=file.path)
    except InputError as error:
        raise file.error(str(error)) from None


def _parse_yaml(text: str, loader_class: type[DataLoader], source: object) -> Any:
    try:
        _check_yaml_limits(text)
        loader = loader_class(text)
        document = loader.get_single_data()
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        raise InputError(_describe_yaml_error(error, text)) from None
    except (yaml.YAMLError, ValueError, KeyError, IndexError) as error:  # the last three come from tags such as !!int
        first_line = str(error).splitlines()[0]
        raise InputError(f"not valid YAML: {first_line[:_MAX_CAUSE_LENGTH]}") from None

    if loader.surprises:
        log.warning("%s: %s. Write it as a plain decimal number, or in quotes.", source, loader.surprises[0])
    return document


def _describe_yaml_error(error: yaml.MarkedYAMLError, text: str) -> str:
    message = str(error.problem)
    if error.problem_mark:
        message = f"line {error.problem_mark.line + 1}: {message}"
    for pattern, hint in _HINT_FOR_PATTERN.items():
        if re.search(pattern, text):
            return f"{message}. {hint}"
    return message


class _Extent(NamedTuple):
    """The size of a YAML node with its aliases expanded."""

    values: float
    levels: int


_SCALAR = _Extent(values=1, levels=0)
_ENDLESS = _Extent(values=math.inf, levels=0)


@dataclass
class _OpenCollection:
    """A list or a mapping whose end the parser has not reached yet."""

    anchor: str | None
    values_before: float
    depth: int
    deepest: int
    """The greatest depth that has been found inside it so far."""


def _check_yaml_limits(text: str) -> None:
    """Measure the document as it would be with its aliases expanded, without expanding them."""
    extent_of_anchor: dict[str | None, _Extent] = {}
    current = _OpenCollection(anchor=None, values_before=0, depth=0, deepest=0)  # the document itself
    parents: list[_OpenCollection] = []
    values = 0.0
    aliased_values = 0.0

    for event in yaml.parse(text, DataLoader):
        if isinstance(event, yaml.AliasEvent):
            extent = extent_of_anchor.get(event.anchor, _SCALAR)
            values += extent.values
            aliased_values += extent.values
            current.deepest = max(current.deepest, current.depth + extent.levels)
        elif isinstance(event, yaml.CollectionStartEvent):
            extent_of_anchor[event.anchor] = _ENDLESS  # an alias inside its own anchor never ends
            parents.append(current)
            depth = len(parents)
            current = _OpenCollection(event.anchor, values, depth, deepest=depth)
        elif isinstance(event, yaml.CollectionEndEvent):
            closed = current
            current = parents.pop()
            current.deepest = max(current.deepest, closed.deepest)
            values += 1
            levels = closed.deepest - current.depth
            extent_of_anchor[closed.anchor] = _Extent(values - closed.values_before, levels)
        else:
            values += 1

        line = cast(Any, event.start_mark).line + 1
        if aliased_values > MAX_ALIASED_VALUES:
            raise InputError(f"line {line}: {_TOO_WIDE}")
        if current.deepest > MAX_NESTING:
            raise InputError(f"line {line}: {_TOO_DEEP}")


def _parse_json(text: str, parse_float: Callable[[str], Any]) -> Any:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeated_keys, parse_float=parse_float)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError as error:
        raise InputError(str(error)) from None
    _check_json_nesting(document)
    return document


def _check_json_nesting(document: Any) -> None:
    level = [document]
    for _ in range(MAX_NESTING + 1):
        collections = [node for node in level if isinstance(node, dict | list)]
        if not collections:
            return
        level = []
        for collection in collections:
            if isinstance(collection, dict):
                level.extend(collection.values())
            else:
                level.extend(collection)
    raise InputError(_TOO_DEEP)


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise ValueError(f"the key {brief(key)} is given twice")
        mapping[key] = value
    return mapping
