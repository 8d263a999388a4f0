"""The base of every plugin: a class whose annotated attributes are its validated parameters."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import ConfigDict, Field, model_validator

from metaheur.common.errors import InputError, brief
from metaheur.core.settings import Settings

if TYPE_CHECKING:
    from metaheur.core.run import Run


def param(
    default: Any,
    description: str,
    *,
    ge: float | None = None,
    gt: float | None = None,
    le: float | None = None,
    lt: float | None = None,
    tune: tuple[float, float] | list[Any] | None = None,
    log: bool = False,
) -> Any:
    """Declare a parameter (`...` as the default makes it required).

    `tune` is what a study searches by default: (low, high), on a log scale with `log`, or a list of choices.
    """
    space: Any = {"low": tune[0], "high": tune[1], "log": log} if isinstance(tune, tuple) else tune
    return Field(default, description=description, ge=ge, gt=gt, le=le, lt=lt, json_schema_extra={"tune": space})


class Part(Settings):
    """A plugin. Each run builds its own, so a part may keep state in further attributes."""

    model_config = ConfigDict(validate_default=True, ignored_types=(type,))

    needs: ClassVar[tuple[str, ...]] = ()
    """Attributes that the loaded problem must have, such as "graph" or "features"."""

    memory: ClassVar[type | None] = None
    """The class of `run.memory`, which a constructor creates and an update writes."""

    always_starts: ClassVar[bool] = False
    """Whether to start and finish even if the initial batch spends the whole budget, so that the part can say so."""

    def check_fit(self, problem: Any) -> None:
        """Raise an InputError if this part cannot work on the loaded problem. Called before any run of a plan."""

    def start(self, run: Run) -> None:
        """Called once before the part's first use. Constructors and updates start after the initial batch is scored."""

    def finish(self, run: Run) -> None:
        """Called once when the search has ended, if `start` was. The place to fill in the run's notes and files."""

    if not TYPE_CHECKING:  # state is kept beside the parameters, at the speed of a plain attribute
        __setattr__ = object.__setattr__

    @classmethod
    def with_persistence(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """Turn `evaporation` into `rho`, which is persistence in every part."""
        values = dict(values)
        if "evaporation" in values and "rho" in cls.model_fields and "evaporation" not in cls.model_fields:
            if "rho" in values:
                raise InputError("give rho (persistence) or evaporation (1 - rho), not both")
            evaporation = values.pop("evaporation")
            if not isinstance(evaporation, int | float) or not 0 <= evaporation <= 1:
                raise InputError(f"evaporation should be a number from 0 to 1, not {brief(evaporation)}")
            values["rho"] = round(1 - evaporation, 15)
        return values

    @model_validator(mode="before")
    @classmethod
    def _accept_evaporation(cls, values: Any) -> Any:
        return cls.with_persistence(values) if isinstance(values, Mapping) else values


def parameters(part: Part) -> dict[str, Any]:
    return {name: getattr(part, name) for name in type(part).model_fields}


def declared_space(kind: type[Part]) -> dict[str, Any]:
    """The `tune` range or choices of each parameter that declares them."""
    extras = {name: field.json_schema_extra for name, field in kind.model_fields.items()}
    return {name: extra["tune"] for name, extra in extras.items() if isinstance(extra, dict) and extra.get("tune")}
