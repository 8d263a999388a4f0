"""Finds an algorithm in which an operator can be tried."""

from pathlib import Path
from typing import Any

from metaheur.common.errors import InputError
from metaheur.common.role_names import OPTIONAL_KEYS
from metaheur.config.overrides import with_overrides
from metaheur.config.run_config import RunConfig
from metaheur.core import registry
from metaheur.core.operators import slots_of


def algorithm_with_operator(kind: str, operator: Any, config: RunConfig) -> dict[str, Any]:
    """Return the preset that hosts a kind of operator, with this one in its slot. `config` has the problem."""
    host = registry.host_of_operators(kind)
    if kind in OPTIONAL_KEYS:
        return {"preset": host, kind: operator}
    for part in config.with_algorithm(host, Path()).chosen_parts():
        for name, declared in slots_of(part.load_class()).items():
            if declared.kind == kind:
                return with_overrides({"preset": host}, {f"{part.role}.{name}": operator})
    raise InputError(f"the preset that should host a {kind} has no slot for one")
