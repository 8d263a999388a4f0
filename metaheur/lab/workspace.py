"""The folder that holds all output."""

import logging
import os
import re
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import yaml

from metaheur.core.errors import InputError
from metaheur.core.scalars import Word, as_declared, read_scalar
from metaheur.lab.secrets import redact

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


def as_bytes(content: str | bytes) -> bytes:
    """Text as UTF-8. The stray bytes of a file name that is not Unicode become escapes, which JSON reads back."""
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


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
    from metaheur.lab.outputs import Outputs  # it is built on this module

    outputs = Outputs(folder)
    outputs.remove(*(name.partition("/")[0] for name in files if "/" in name))
    return sorted({path.relative_to(folder).parts[0] for path in outputs.write_all(files).values()})


@contextmanager
def warning_on_error(consequence: str) -> Iterator[None]:
    """Turn an error into a warning, for a step that is not worth the results of a search."""
    try:
        yield
    except Exception as error:
        log.warning("%s: %s", consequence, describe_error(error))


def describe_error(error: Exception) -> str:
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return as_bytes(redact(cause)).decode()[:600]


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
