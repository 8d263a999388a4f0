"""JSON and YAML, within limits."""

import json
import logging
import re
from collections.abc import Callable
from typing import Any, cast

import yaml

from metaheur.common.errors import InputError, brief
from metaheur.io.input_file import InputFile
from metaheur.io.scalars import for_key, read_key, read_scalar

MAX_NESTING = 32
MAX_ALIASED_VALUES = 100_000
_TOO_DEEP = f"nested deeper than the limit of {MAX_NESTING} levels"
_TOO_WIDE = f"aliases expand to more than the limit of {MAX_ALIASED_VALUES:,} values"

_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TAG = "tag:yaml.org,2002:"
_PLAIN_TAG = "!plain"
_HINTS = {
    r"(?m)^ *\t": ". Indent with spaces, not tabs",
    r"(?m)^```": ". Remove the lines with ```",
    r"(?m)(^ *|:)\xa0": ". Replace the no-break spaces with plain ones",
}

log = logging.getLogger("metaheur")


class _Loader(_SafeLoader):
    """YAML 1.1, as PyYAML reads it, but no entry of a mapping may hide another."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.surprises: list[str] = []
        self._flattened: set[yaml.Node] = set()

    def flatten_mapping(self, node: yaml.MappingNode) -> None:
        """Check a mapping's own keys once, before those of `<<` join them."""
        if node not in self._flattened:
            self._flattened.add(node)
            self.check_keys([key for key, _ in node.value if isinstance(key, yaml.ScalarNode)])
        super().flatten_mapping(node)

    def check_keys(self, keys: list[yaml.ScalarNode]) -> None:
        spellings: dict[Any, str] = {}
        for node in keys:
            key = self.construct_key(node)
            if key in spellings:
                problem = f"the key {brief(node.value)} is given twice"
                if spellings[key] != node.value:
                    problem = f"the keys {brief(spellings[key])} and {brief(node.value)} are read as one. Quote them"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)
            spellings[key] = node.value

    def construct_key(self, node: yaml.ScalarNode) -> Any:
        return node.value if node.tag == f"{_TAG}merge" else self.construct_object(node, deep=True)

    def construct_integer(self, node: yaml.ScalarNode) -> int:
        number: int = self.construct_yaml_int(node)
        if re.fullmatch(r"[-+]?(0[0-9_]+|[0-9_]+(:\d+)+)", node.value) and abs(number) > 7:  # octal or base 60
            self.surprises.append(f"line {node.start_mark.line + 1}: YAML reads {brief(node.value)} as {number}")
        return number


class _SettingsLoader(_Loader):
    """Keys are text, numbers are decimal, and a scalar keeps its spelling for the setting that takes it as a name."""

    def resolve(self, kind: type, value: str, implicit: Any) -> str:
        is_plain = kind is yaml.ScalarNode and implicit[0]
        return _PLAIN_TAG if is_plain and value != "<<" else super().resolve(kind, value, implicit)

    def construct_key(self, node: yaml.ScalarNode) -> str:
        return read_key(node.value) if node.tag == _PLAIN_TAG else node.value

    def construct_mapping(self, node: yaml.Node, deep: bool = False) -> Any:
        if not isinstance(node, yaml.MappingNode):
            raise yaml.MarkedYAMLError(problem="expected a mapping", problem_mark=node.start_mark)
        self.flatten_mapping(node)
        mapping = {}
        for key_node, value_node in node.value:
            if not isinstance(key_node, yaml.ScalarNode):
                raise yaml.MarkedYAMLError(problem="a key should be text", problem_mark=key_node.start_mark)
            key = self.construct_key(key_node)
            mapping[key] = for_key(key, self.construct_object(value_node, deep=True))
        return mapping


class _TextLoader(_Loader):
    """Leaves every scalar but null as it was typed: `007` and `NO` are names."""


# YAML 1.1 reads 1e-3 as text and 2025-01-31 as a date. Neither is what a config means.
_Loader.add_implicit_resolver(f"{_TAG}float", re.compile(r"^[-+]?\d+\.?\d*[eE][-+]?\d+$"), "-+0123456789")
_Loader.add_constructor(f"{_TAG}timestamp", _Loader.construct_scalar)
_Loader.add_constructor(f"{_TAG}int", _Loader.construct_integer)
_SettingsLoader.add_constructor(_PLAIN_TAG, lambda loader, node: read_scalar(loader.construct_scalar(node)))
for _kind in ("int", "float", "bool"):
    _TextLoader.add_constructor(f"{_TAG}{_kind}", _Loader.construct_scalar)


def read_document(file: InputFile, scalars_as_text: bool = False) -> Any:
    """The data in a JSON or YAML file, in Python's plain types.

    YAML is read as PyYAML reads it, so the key `1` is a number and `no` is False. A number that it takes for octal or
    base 60 gets a warning. With `scalars_as_text`, YAML's numbers and booleans stay text.
    """
    return _read(file, _TextLoader if scalars_as_text else _Loader, float)


def read_settings(file: InputFile) -> Any:
    """The content of a config in JSON or YAML, for `Settings` to check. See `metaheur.io.scalars`."""
    return _read(file, _SettingsLoader, read_scalar)


def parse_setting(key: str, text: str) -> Any:
    """The value that YAML text gives a dotted key, as it would in a config."""
    return for_key(key, _parse_yaml(text, _SettingsLoader, key))


def _read(file: InputFile, loader_class: type[_Loader], parse_float: Callable[[str], Any]) -> Any:
    text = file.text()
    try:
        if file.path.suffix.lower() == ".json":
            return _parse_json(text, parse_float)
        return _parse_yaml(text, loader_class, file.path)
    except InputError as error:
        raise file.error(str(error)) from None


def _parse_yaml(text: str, loader_class: type[_Loader], source: object) -> Any:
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
    for event in yaml.parse(text, _Loader):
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
