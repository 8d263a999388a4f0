"""JSON and YAML, within limits."""

import json
import logging
import re
from collections.abc import Callable
from typing import Any, cast

import yaml

from metaheur.common.errors import InputError, brief
from metaheur.io.input_file import InputFile
from metaheur.io.scalars import for_key, read_scalar
from metaheur.io.yaml_loaders import DataLoader, SettingsLoader, TextLoader

MAX_NESTING = 32
MAX_ALIASED_VALUES = 100_000
_TOO_DEEP = f"nested deeper than the limit of {MAX_NESTING} levels"
_TOO_WIDE = f"aliases expand to more than the limit of {MAX_ALIASED_VALUES:,} values"

_HINTS = {
    r"(?m)^ *\t": ". Indent with spaces, not tabs",
    r"(?m)^```": ". Remove the lines with ```",
    r"(?m)(^ *|:)\xa0": ". Replace the no-break spaces with plain ones",
}

log = logging.getLogger("metaheur")


def read_document(file: InputFile, scalars_as_text: bool = False) -> Any:
    """The data in a JSON or YAML file, in Python's plain types.

    YAML is read as PyYAML reads it, so the key `1` is a number and `no` is False. A number that it takes for octal or
    base 60 gets a warning. With `scalars_as_text`, YAML's numbers and booleans stay text.
    """
    return _read(file, TextLoader if scalars_as_text else DataLoader, float)


def read_settings(file: InputFile) -> Any:
    """The content of a config in JSON or YAML, for `Settings` to check. See `metaheur.io.scalars`."""
    return _read(file, SettingsLoader, read_scalar)


def parse_setting(key: str, text: str) -> Any:
    """The value that YAML text gives a dotted key, as it would in a config."""
    return for_key(key, _parse_yaml(text, SettingsLoader, key))


def _read(file: InputFile, loader_class: type[DataLoader], parse_float: Callable[[str], Any]) -> Any:
    text = file.text()
    try:
        if file.path.suffix.lower() == ".json":
            return _parse_json(text, parse_float)
        return _parse_yaml(text, loader_class, file.path)
    except InputError as error:
        raise file.error(str(error)) from None


def _parse_yaml(text: str, loader_class: type[DataLoader], source: object) -> Any:
    try:
        _check_yaml_limits(text)
        loader = loader_class(text)
        document = loader.get_single_data()
        if loader.surprises:
            log.warning("%s: %s. Write it as a plain decimal number, or in quotes.", source, loader.surprises[0])
        return document
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        hint = next((hint for pattern, hint in _HINTS.items() if re.search(pattern, text)), "")
        raise InputError(f"{line}{error.problem}{hint}") from None
    except (yaml.YAMLError, ValueError, KeyError, IndexError) as error:  # the last three come from tags such as !!int
        raise InputError(f"not valid YAML: {str(error).splitlines()[0][:200]}") from None


def _check_yaml_limits(text: str) -> None:
    """Measure the document as it would be with its aliases expanded, without expanding them."""
    anchors: dict[str | None, tuple[float, int]] = {}
    open_nodes: list[tuple[str | None, float]] = []
    deepest = [0]
    values = aliased = 0.0
    for event in yaml.parse(text, DataLoader):
        if isinstance(event, yaml.AliasEvent):
            size, height = anchors.get(event.anchor, (1, 0))
            values, aliased = values + size, aliased + size
            deepest[-1] = max(deepest[-1], len(open_nodes) + height)
        elif isinstance(event, yaml.CollectionStartEvent):
            anchors[event.anchor] = (float("inf"), 0)  # an alias inside its own anchor never ends
            open_nodes.append((event.anchor, values))
            deepest.append(len(open_nodes))
        elif isinstance(event, yaml.CollectionEndEvent):
            (anchor, before), depth = open_nodes.pop(), deepest.pop()
            values += 1
            anchors[anchor] = (values - before, depth - len(open_nodes))
            deepest[-1] = max(deepest[-1], depth)
        else:
            values += 1
        line = cast(Any, event.start_mark).line + 1
        if aliased > MAX_ALIASED_VALUES or deepest[-1] > MAX_NESTING:
            raise InputError(f"line {line}: {_TOO_WIDE if aliased > MAX_ALIASED_VALUES else _TOO_DEEP}")


def _parse_json(text: str, parse_float: Callable[[str], Any]) -> Any:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeated_keys, parse_float=parse_float)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError as error:
        raise InputError(str(error)) from None
    level = [document]
    for _ in range(MAX_NESTING + 1):
        level = [node for node in level if isinstance(node, dict | list)]
        if not level:
            return document
        level = [child for node in level for child in (node.values() if isinstance(node, dict) else node)]
    raise InputError(_TOO_DEEP)


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise ValueError(f"the key {brief(key)} is given twice")
        mapping[key] = value
    return mapping
