"""JSON and YAML, within limits."""

import json
import re
from typing import Any, cast

import yaml

from metaheur.core.errors import InputError, brief
from metaheur.core.files import InputFile

MAX_NESTING = 32
MAX_ALIASED_VALUES = 100_000
_TOO_DEEP = f"nested deeper than the limit of {MAX_NESTING} levels"
_TOO_WIDE = f"aliases expand to more than the limit of {MAX_ALIASED_VALUES:,} values"

_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _Loader(_SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else []:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key {brief(key.value)} is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


class _TextLoader(_Loader):
    """Leaves every scalar but null as it was typed: `007` and `NO` are names."""


# YAML 1.1 reads 1e-3 as text and 2025-01-31 as a date. Neither is what a config means.
_Loader.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"^[-+]?\d+\.?\d*[eE][-+]?\d+$"), "-+0123456789")
_Loader.add_constructor("tag:yaml.org,2002:timestamp", _Loader.construct_scalar)
for _kind in ("int", "float", "bool"):
    _TextLoader.add_constructor(f"tag:yaml.org,2002:{_kind}", _Loader.construct_scalar)


def read_document(file: InputFile, scalars_as_text: bool = False) -> Any:
    """The content of a JSON or YAML file. With `scalars_as_text`, YAML's numbers and booleans stay text."""
    text = file.text()
    try:
        if file.path.suffix.lower() == ".json":
            return _parse_json(text)
        return parse_yaml(text, scalars_as_text)
    except InputError as error:
        raise file.error(str(error)) from None


def parse_yaml(text: str, scalars_as_text: bool = False) -> Any:
    try:
        _check_yaml_limits(text)
        return yaml.load(text, _TextLoader if scalars_as_text else _Loader)
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        tabs = ". Indent with spaces, not tabs" if re.search(r"(?m)^ *\t", text) else ""
        raise InputError(f"{line}{error.problem}{tabs}") from None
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


def _parse_json(text: str) -> Any:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeated_keys)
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
