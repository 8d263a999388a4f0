"""Dotted keys, as in `--set constructor.alpha=2`."""

import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from metaheur.common.errors import InputError, brief
from metaheur.io.documents import MAX_NESTING, parse_setting
from metaheur.io.scalars import as_declared, read_scalar

if TYPE_CHECKING:
    from metaheur.config.run_config import RunConfig

MAX_SWEEP = 1_000


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Read KEY=VALUE pairs. Values are YAML."""
    overrides = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {brief(assignment)}: should be KEY=VALUE, as in constructor.alpha=2")
        key = key.strip()
        is_lone_mark = re.fullmatch(r"[^\w\s~]", text)  # such as a separator, which YAML would take for syntax
        try:
            overrides[key] = text if is_lone_mark else parse_setting(key, text)
        except InputError as error:
            raise InputError(f"--set {key}: {error}") from None
    return overrides


def parse_sweep(assignment: str) -> tuple[str, list[Any]]:
    """Read KEY=2..6 or KEY=2,4,8."""
    key, _, text = assignment.partition("=")
    key = key.strip()
    ends = re.fullmatch(r"\s*(?P<first>\d{1,9})\s*(?P<mark>\.\.|-)\s*(?P<last>\d{1,9})\s*", text)
    if ends and (ends["mark"] == ".." or int(ends["first"]) <= int(ends["last"])):  # 2025-01 is a name
        numbers = range(int(ends["first"]), int(ends["last"]) + 1)[: MAX_SWEEP + 1]
        return key, [read_scalar(str(number).zfill(len(ends["first"]))) for number in numbers]
    if not text.strip():
        raise InputError(f"{brief(assignment)}: should be a key and its values, as in problem.loops=2..6")
    return key, parse_setting(key, f"[{text.strip('[] ')}]")


def with_overrides(document: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of the document with each dotted key set."""
    edited = dict(document)
    for key, value in overrides.items():
        steps = str(key).split(".")
        if len(steps) > MAX_NESTING:
            raise InputError(f"{brief(key)}: nested deeper than the limit of {MAX_NESTING} levels")
        node = edited
        for depth, step in enumerate(steps[:-1]):
            child = node.get(step)
            if isinstance(child, list):
                raise InputError(f"{key}: {step} is a list, and can only be set as a whole")
            if child is not None and not isinstance(child, Mapping):  # a bare name grows into its long form
                child = {"preset" if steps[:depth] == ["algorithms"] else "name": child}
            node[step] = dict(child or {})
            node = node[step]
        node[steps[-1]] = value
    return edited


def as_taken(setup: "RunConfig", key: str, value: Any) -> Any:
    """A dotted key's value as the setup took it, for labels: `010` is 10 for `loops`, and "010" for `sheet`."""
    role, _, name = key.partition(".")
    choice = setup.problem if role == "problem" else setup.parts.get(role)
    field = choice.load_class().model_fields.get(name) if choice else None
    return as_declared(value, field.annotation if field else Any)


def flatten(document: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in document.items():
        flat |= flatten(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {f"{prefix}{key}": value}
    return flat


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    """Each dotted key whose value changed, with both values."""
    old, new = flatten(before), flatten(after)
    changed = (key for key in old | new if old.get(key) != new.get(key))
    return [f"{key}: {brief(old.get(key))} -> {brief(new.get(key))}" for key in changed]
