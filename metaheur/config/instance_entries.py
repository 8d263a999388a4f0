"""The forms in which a config may write its `instances`, each turned into a list of entries in the long form."""

import logging
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, WrapValidator, model_validator
from pydantic_core.core_schema import ValidatorFunctionWrapHandler

from metaheur.common.errors import InputError, brief, errors_in
from metaheur.config.python_objects import PythonObject
from metaheur.core.settings import Settings

_SOURCE_KEYS = {"file", "instance"}
_MAPPING_FORM = "as in instances={'small': ..., 'large': ...}"
_LONG_FORM = "{'instance': ..., 'problem': {...}}"

log = logging.getLogger("metaheur")


def _path_or_object(file: object, as_path: ValidatorFunctionWrapHandler) -> Any:
    if isinstance(file, PythonObject):
        return file
    if not isinstance(file, str | PathLike):
        raise InputError(f"should be a path, not {brief(file)}. Data and functions go under the key `instance`")
    return as_path(file)


class InstanceEntry(Settings):
    """One item of a config's `instances`, in its long form. It has either `file` or `instance`."""

    file: Annotated[Path | None, WrapValidator(_path_or_object)] = None
    """A path or a glob. In a saved config it may be a PythonObject, for data that came from Python."""
    instance: Any = None
    """Whatever `solve` takes: a path, data or a function."""
    problem: dict[str, Any] = {}
    """Settings for these instances alone."""
    name: str | None = None
    """The name in the results, in place of the file's."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if len(self.model_fields_set & _SOURCE_KEYS) != 1:
            raise InputError("needs either `file` or `instance`")
        if not self.name and not has_own_name(self.source):
            raise InputError("needs a `name`, since it is neither a file nor a function that has one")
        return self

    @property
    def source(self) -> Any:
        """The path or the glob as a Path, or else the data or the function."""
        source = self.instance if self.file is None else self.file
        if isinstance(source, str):
            return Path(source)
        return source


def _as_entries(written: object) -> list[Any]:
    if written is None:
        return []
    if isinstance(written, list | tuple):
        return [_listed_entry(item) for item in written]
    if isinstance(written, Mapping) and not is_one_entry(written):
        return [_named_entry(str(name), value) for name, value in written.items()]
    return [_listed_entry(written)]


Instances = Annotated[list[InstanceEntry], BeforeValidator(_as_entries)]
"""The type of the key `instances`: one entry, a list of entries, or a mapping of names to what `solve` takes."""


def is_one_entry(instances: Mapping[Any, Any]) -> bool:
    """Tell whether the mapping that is a config's whole `instances` is an entry, and not a mapping of names."""
    return "file" in instances or _is_long_form(instances)


def _listed_entry(item: object) -> object:
    """Data must be named in a mapping: a list of arrays, or of rows, could be one instance as well as several."""
    if isinstance(item, InstanceEntry):
        return item
    if isinstance(item, Mapping):
        if item.keys() & {*_SOURCE_KEYS, "problem"}:
            return item
        raise InputError(f"{brief(item)} has no key `file`. If it is data, give it a name, {_MAPPING_FORM}")
    if isinstance(item, str | Path):
        return {"file": item}
    if has_own_name(item):
        return {"instance": item}
    raise InputError(f"a value of type {type(item).__name__} needs a name. Give a mapping, {_MAPPING_FORM}")


def _named_entry(name: str, value: object) -> InstanceEntry:
    if not name.strip():
        raise InputError("an instance's name cannot be empty")
    if not isinstance(value, Mapping) or not _is_long_form(value):
        _warn_if_like_long_form(name, value)
        return InstanceEntry.model_construct(instance=value, name=name)

    with errors_in(name):
        if "name" in value:
            raise InputError("is named by its key, so leave out `name`")
        return InstanceEntry.checked({**value, "name": name})


def _is_long_form(value: Mapping[Any, Any]) -> bool:
    """Tell an entry from a user's mapping of data, which may well have a key such as `instance` or `problem`."""
    if not value.keys() <= InstanceEntry.model_fields.keys() or not value.keys() & _SOURCE_KEYS:
        return False
    if "problem" in value:
        return isinstance(value["problem"], Mapping)
    return isinstance(value.get("file"), str | Path | PythonObject)


def _warn_if_like_long_form(name: str, data: object) -> None:
    """A misspelt key makes data of an entry, whose settings would then be ignored."""
    if not isinstance(data, Mapping):
        return
    has_settings = isinstance(data.get("problem"), Mapping)
    is_little_but_source = len(data) <= 2 and data.keys() & _SOURCE_KEYS
    if has_settings or is_little_but_source:
        message = "The instance %s is taken as data, with the keys %s. To give it problem settings, write %s."
        log.warning(message, name, brief(list(data)), _LONG_FORM)


def has_own_name(source: object) -> bool:
    """Tell whether an instance brings a name, as a file and a function do, and an array and a lambda do not."""
    if isinstance(source, str | Path | PythonObject):
        return True
    return callable(source) and getattr(source, "__name__", "").isidentifier()
