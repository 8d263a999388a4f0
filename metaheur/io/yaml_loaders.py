"""The PyYAML loaders for instances and for configs, which differ in what an unquoted scalar means."""

import re
from typing import Any

import yaml

from metaheur.common.errors import brief
from metaheur.io.scalars import for_key, read_key, read_scalar

_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TAG = "tag:yaml.org,2002:"
_PLAIN_TAG = "!plain"
_MERGE_KEY = "<<"
_OCTAL_OR_BASE_60 = re.compile(r"[-+]?(0[0-9_]+|[0-9_]+(:\d+)+)")
_LARGEST_OCTAL_DIGIT = 7  # up to here, octal and decimal agree
_WITH_EXPONENT = re.compile(r"^[-+]?\d+\.?\d*[eE][-+]?\d+$")


class DataLoader(_SafeLoader):
    """A loader of YAML 1.1, as PyYAML reads it, except that no entry of a mapping may hide another."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.surprises: list[str] = []
        """A note on each number that was read in another base than ten."""
        self._checked_mappings: set[yaml.Node] = set()

    def flatten_mapping(self, node: yaml.MappingNode) -> None:
        """Check a mapping's own keys once, before those of `<<` join them."""
        if node not in self._checked_mappings:
            self._checked_mappings.add(node)
            keys = [key for key, _ in node.value if isinstance(key, yaml.ScalarNode)]
            self._check_distinct(keys)
        super().flatten_mapping(node)

    def construct_key(self, node: yaml.ScalarNode) -> Any:
        if node.tag == f"{_TAG}merge":
            return node.value
        return self.construct_object(node, deep=True)

    def construct_integer(self, node: yaml.ScalarNode) -> int:
        number: int = self.construct_yaml_int(node)
        if _OCTAL_OR_BASE_60.fullmatch(node.value) and abs(number) > _LARGEST_OCTAL_DIGIT:
            line = node.start_mark.line + 1
            self.surprises.append(f"line {line}: YAML reads {brief(node.value)} as {number}")
        return number

    def _check_distinct(self, keys: list[yaml.ScalarNode]) -> None:
        spellings: dict[Any, str] = {}
        for node in keys:
            key = self.construct_key(node)
            if key not in spellings:
                spellings[key] = node.value
            elif spellings[key] == node.value:
                raise _error_at(node, f"the key {brief(node.value)} is given twice")
            else:
                both = f"{brief(spellings[key])} and {brief(node.value)}"
                raise _error_at(node, f"the keys {both} are read as one. Quote them")


class SettingsLoader(DataLoader):
    """A loader of configs: keys are text, numbers are decimal, and a scalar remembers how it was typed."""

    def resolve(self, kind: type, value: str, implicit: Any) -> str:
        if kind is yaml.ScalarNode:
            is_unquoted, _ = implicit
            if is_unquoted and value != _MERGE_KEY:
                return _PLAIN_TAG
        return super().resolve(kind, value, implicit)

    def construct_key(self, node: yaml.ScalarNode) -> str:
        if node.tag == _PLAIN_TAG:
            return read_key(node.value)
        return node.value

    def construct_plain(self, node: yaml.ScalarNode) -> Any:
        return read_scalar(self.construct_scalar(node))

    def construct_mapping(self, node: yaml.Node, deep: bool = False) -> Any:
        if not isinstance(node, yaml.MappingNode):
            raise _error_at(node, "expected a mapping")
        self.flatten_mapping(node)

        mapping = {}
        for key_node, value_node in node.value:
            if not isinstance(key_node, yaml.ScalarNode):
                raise _error_at(key_node, "a key should be text")
            key = self.construct_key(key_node)
            value = self.construct_object(value_node, deep=True)
            mapping[key] = for_key(key, value)
        return mapping


class TextLoader(DataLoader):
    """A loader that leaves every scalar but null as it was typed, so that `007` and `NO` are names."""


def _error_at(node: yaml.Node, cause: str) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=cause, problem_mark=node.start_mark)


# YAML 1.1 reads 1e-3 as text and 2025-01-31 as a date. Neither is what a user means.
DataLoader.add_implicit_resolver(f"{_TAG}float", _WITH_EXPONENT, "-+0123456789")
DataLoader.add_constructor(f"{_TAG}timestamp", DataLoader.construct_scalar)
DataLoader.add_constructor(f"{_TAG}int", DataLoader.construct_integer)
SettingsLoader.add_constructor(_PLAIN_TAG, SettingsLoader.construct_plain)
for _kind in ("int", "float", "bool"):
    TextLoader.add_constructor(f"{_TAG}{_kind}", DataLoader.construct_scalar)
