"""Reads and applies overrides, which set dotted keys, as in `--set constructor.alpha=2`."""

import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from metaheur.common.errors import InputError, brief
from metaheur.io.documents import MAX_NESTING, parse_setting
from metaheur.io.scalars import as_declared, read_scalar

if TYPE_CHECKING:
    from metaheur.config.run_config import RunConfig

MAX_SWEEP = 1_000

_LONE_MARK = re.compile(r"[^\w\s~]")
_WHOLE_RANGE = re.compile(r"\s*(?P<first>\d{1,9})\s*(?P<mark>\.\.|-)\s*(?P<last>\d{1,9})\s*")


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Read KEY=VALUE pairs, whose values are YAML."""
    overrides = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        key = key.strip()
        if not equals or not key:
            raise InputError(f"--set {brief(assignment)}: should be KEY=VALUE, as in constructor.alpha=2")
        overrides[key] = _parse_value(key, text)
    return overrides


def _parse_value(key: str, text: str) -> Any:
    if _LONE_MARK.fullmatch(text):  # such as a separator, which YAML would take for syntax
        return text
    try:
        return parse_setting(key, text)
    except InputError as error:
        raise InputError(f"--set {key}: {error}") from None


def parse_sweep(assignment: str) -> tuple[str, list[Any]]:
    """Read KEY=2..6 or KEY=2,4,8 as a key and its values."""
    key, _, text = assignment.partition("=")
    key = key.strip()
    if not text.strip():
        raise InputError(f"{brief(assignment)}: should be a key and its values, as in problem.loops=2..6")

    values = _parse_whole_range(text)
    if values is None:
        items = text.strip("[] ")
        values = parse_setting(key, f"[{items}]")
    return key, values


def _parse_whole_range(text: str) -> list[Any] | None:
    """Return the values of 2..6 or 2-6, with the leading zeros of the first. Return None for other text."""
    match = _WHOLE_RANGE.fullmatch(text)
    if not match:
        return None
    first = int(match["first"])
    last = int(match["last"])
    if match["mark"] == "-" and first > last:  # 2025-01 is a name
        return None

    last = min(last, first + MAX_SWEEP)  # one value past the limit is enough for the sweep to be refused
    width = len(match["first"])
    return [read_scalar(str(number).zfill(width)) for number in range(first, last + 1)]


def with_overrides(document: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy of the document with each dotted key set."""
    edited = dict(document)
    for key, value in overrides.items():
        _set_dotted_key(edited, key, value)
    return edited


def _set_dotted_key(document: dict[str, Any], key: str, value: Any) -> None:
    """Each mapping on the way to the key is replaced by a copy, so that the original stays as it is."""
    *parents, last = str(key).split(".")
    if len(parents) >= MAX_NESTING:
        raise InputError(f"{brief(key)}: nested deeper than the limit of {MAX_NESTING} levels")

    node: Any = document
    for depth, name in enumerate(parents):
        step = _step_into(node, name, key, parents[depth - 1])
        child = node[step] if isinstance(node, list) else node.get(step)
        is_algorithm = parents[:depth] == ["algorithms"]
        node[step] = list(child) if isinstance(child, list) else _long_form(child, is_algorithm)
        node = node[step]
    node[_step_into(node, last, key, parents[-1] if parents else "")] = value


def _step_into(node: Any, name: str, key: str, own_name: str) -> Any:
    """Return a mapping's key as it is, and a list's as a position."""
    if not isinstance(node, list):
        return name
    if name not in map(str, range(len(node))):
        raise InputError(f"{key}: {own_name} is a list, and can only be set as a whole or by a position from 0")
    return int(name)


def _long_form(value: Any, is_algorithm: bool) -> dict[str, Any]:
    """Return a value as a new mapping. A bare name becomes an algorithm's `preset`, or a plugin's `name`."""
    if value is None:
        return {}
    if isinstance(value, Mapping):
        return dict(value)
    if is_algorithm:
        return {"preset": value}
    return {"name": value}


def as_taken(run_config: "RunConfig", key: str, value: Any) -> Any:
    """Return a dotted key's value as the config takes it, for labels: `010` is 10 for `loops`, "010" for `sheet`."""
    role, _, parameter = key.rpartition(".")
    spec = run_config.problem if role == "problem" else run_config.parts.get(role)
    if spec is None:
        return as_declared(value, Any)
    return as_declared(value, spec.declared_type(parameter))


def flatten(document: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return nested mappings as one mapping of dotted keys, each of which starts with `prefix`."""
    flat: dict[str, Any] = {}
    for key, value in document.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    """Return a line for each dotted key whose value changed, with both values."""
    flat_before = flatten(before)
    flat_after = flatten(after)
    lines = []
    for key in flat_before | flat_after:
        old = flat_before.get(key)
        new = flat_after.get(key)
        if old != new:
            lines.append(f"{key}: {brief(old)} -> {brief(new)}")
    return lines
