"""Writes YAML that reads back as it was, in metaheur and in other readers."""

import os
import re
from typing import Any

import yaml

from metaheur.common.text import as_bytes
from metaheur.io.scalars import Word, as_declared, read_scalar

_SURROGATE = re.compile("[\ud800-\udfff]")
_LIKE_A_NUMBER = re.compile(r"[-+]?\.?\d[\w.:+-]*")
_TEXT_TAG = "tag:yaml.org,2002:str"
_UNQUOTED = (True, False)
"""PyYAML's flags for a scalar that stands without quotes."""
_SCALARS_WITH_TWO_MEANINGS = ("no", "1_000", "1.10")
"""An example for each type that remembers how a config spelt its value: a word, a whole number and a real number."""


def yaml_text(document: Any) -> str:
    """The document as YAML, with its keys in their order and its innermost lists and mappings on one line."""
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)


class _Dumper(yaml.SafeDumper):
    def represent_text(self, text: str) -> yaml.ScalarNode:
        if _SURROGATE.search(text):  # a file name that is not Unicode, which YAML holds only as bytes
            return self.represent_binary(os.fsencode(text))
        if _LIKE_A_NUMBER.fullmatch(text):  # readers differ on whether 1e3 and 08 are numbers
            return self.represent_scalar(_TEXT_TAG, text, style="'")
        return self.represent_scalar(_TEXT_TAG, text)

    def represent_as_typed(self, scalar: Any) -> yaml.ScalarNode:
        """A scalar from a config, such as `no` or `1.10`, which its setting may take as a name or as a value."""
        text = as_declared(scalar, str)
        tag = self.resolve(yaml.ScalarNode, text, _UNQUOTED)
        return self.represent_scalar(tag, text)

    def represent_keys_as_text(self, mapping: dict[Any, Any]) -> yaml.MappingNode:
        return self.represent_dict({_key_as_text(key): value for key, value in mapping.items()})

    def ignore_aliases(self, data: Any) -> bool:
        return True


def _key_as_text(key: Any) -> Any:
    if isinstance(key, Word):
        return key
    return as_bytes(str(key)).decode()


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(dict, _Dumper.represent_keys_as_text)
for _example in _SCALARS_WITH_TWO_MEANINGS:
    _Dumper.add_representer(type(read_scalar(_example)), _Dumper.represent_as_typed)
