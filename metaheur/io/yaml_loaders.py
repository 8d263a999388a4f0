"""YAML loaders."""

import re
from typing import Any

import yaml

from metaheur.common.errors import brief
from metaheur.io.scalars import for_key, read_key, read_scalar

_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TAG = "tag:yaml.org,2002:"
_PLAIN_TAG = "!plain"


class DataLoader(_SafeLoader):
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


class SettingsLoader(DataLoader):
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


class TextLoader(DataLoader):
    """Leaves every scalar but null as it was typed: `007` and `NO` are names."""


# YAML 1.1 reads 1e-3 as text and 2025-01-31 as a date. Neither is what a config means.
DataLoader.add_implicit_resolver(f"{_TAG}float", re.compile(r"^[-+]?\d+\.?\d*[eE][-+]?\d+$"), "-+0123456789")
DataLoader.add_constructor(f"{_TAG}timestamp", DataLoader.construct_scalar)
DataLoader.add_constructor(f"{_TAG}int", DataLoader.construct_integer)
SettingsLoader.add_constructor(_PLAIN_TAG, lambda loader, node: read_scalar(loader.construct_scalar(node)))
for _kind in ("int", "float", "bool"):
    TextLoader.add_constructor(f"{_TAG}{_kind}", DataLoader.construct_scalar)
