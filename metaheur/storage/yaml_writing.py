"""Writes YAML that reads back as it was."""

import os
import re
from typing import Any

import yaml

from metaheur.common.text import as_bytes
from metaheur.io.scalars import Word, as_declared, read_scalar

_SURROGATE = re.compile("[\ud800-\udfff]")


_LIKE_A_NUMBER = re.compile(r"[-+]?\.?\d[\w.:+-]*")


class _Dumper(yaml.SafeDumper):
    def represent_text(self, text: str) -> yaml.ScalarNode:
        if _SURROGATE.search(text):  # a file name that is not Unicode, which YAML holds only as bytes
            return self.represent_binary(os.fsencode(text))
        # Readers differ on whether 1e3 and 08 are numbers.
        style = "'" if _LIKE_A_NUMBER.fullmatch(text) else None
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)

    def represent_as_typed(self, scalar: Any) -> yaml.ScalarNode:
        """A scalar from a config, such as `no` or `1.10`, which its setting may take as a name or as a value."""
        text = as_declared(scalar, str)
        return self.represent_scalar(self.resolve(yaml.ScalarNode, text, (True, False)), text)

    def represent_keys_as_text(self, mapping: dict[Any, Any]) -> yaml.MappingNode:
        keys = (key if isinstance(key, Word) else as_bytes(str(key)).decode() for key in mapping)
        return self.represent_dict(dict(zip(keys, mapping.values(), strict=True)))

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Dumper.add_representer(str, _Dumper.represent_text)


for _example in ("no", "1_000", "1.10"):
    _Dumper.add_representer(type(read_scalar(_example)), _Dumper.represent_as_typed)


_Dumper.add_representer(dict, _Dumper.represent_keys_as_text)


def yaml_text(document: Any) -> str:
    return yaml.dump(document, None, _Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)
