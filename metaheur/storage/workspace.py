"""The folder that holds all output."""

import logging
import os
import re
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from metaheur.common.errors import InputError
from metaheur.common.text import as_bytes
from metaheur.io.scalars import Word, as_declared, read_scalar

_SURROGATE = re.compile("[\ud800-\udfff]")
_LIKE_A_NUMBER = re.compile(r"[-+]?\.?\d[\w.:+-]*")

log = logging.getLogger("metaheur")


def find_workspace(given: str | Path | None, default: str | Path = "runs") -> Path:
    return Path(given or os.environ.get("METAHEUR_WORKSPACE") or default).expanduser()


def make_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (PermissionError, FileExistsError, NotADirectoryError, FileNotFoundError) as error:
        raise InputError(f"{folder}: cannot be made: {error.strerror}. Choose another --workspace") from None
    return folder


def save(path: Path, content: str | bytes) -> Path:
    """Write a file whole or not at all, in place of any other. Where that may be the user's, use `Outputs`."""
    draft = path.with_name(f".draft-{uuid.uuid4().hex}")
    try:
        draft.write_bytes(as_bytes(content))
        return draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def save_all(folder: Path, files: Mapping[str, str | bytes]) -> list[str]:
    """Write files by relative path, in place of metaheur's earlier ones in those subfolders. Returns the top names."""
    from metaheur.storage.outputs import Outputs  # it is built on this module

    outputs = Outputs(folder)
    outputs.remove(*(name.partition("/")[0] for name in files if "/" in name))
    return sorted({path.relative_to(folder).parts[0] for path in outputs.write_all(files).values()})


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
