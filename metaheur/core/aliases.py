"""Other names for a parameter, which plugins register in the entry-point group `metaheur.aliases`."""

from collections.abc import Mapping
from typing import Any, Protocol

from metaheur.common.errors import InputError
from metaheur.core import registry


class Alias(Protocol):
    """Another way to give a parameter, in every part that has it. The entry point's name is the alias."""

    parameter: str
    """The parameter that it stands for."""
    either: str
    """Both names with their meanings, for a message: "a (this) or b (that)"."""

    def to_parameter(self, value: Any) -> Any:
        """The parameter's value for this value of the alias. Raises InputError if there is none."""

    def from_parameter(self, value: Any) -> Any:
        """The inverse of `to_parameter`."""

    def doubt(self, role: str, part: type, value: Any) -> str | None:
        """A warning, if this value of the parameter was probably meant for the alias."""


def aliases_of(part: Any) -> dict[str, Alias]:
    """The aliases that apply to a part's class. A parameter of its own goes before an alias of the same name."""
    fields = part.model_fields
    installed = registry.aliases().items()
    return {name: alias for name, alias in installed if alias.parameter in fields and name not in fields}


def without_aliases(part: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """The values for a part's class, with each alias turned into the parameter that it stands for."""
    values = dict(values)
    for name, alias in aliases_of(part).items():
        if name not in values:
            continue
        if alias.parameter in values:
            raise InputError(f"give {alias.either}, not both")
        values[alias.parameter] = alias.to_parameter(values.pop(name))
    return values
