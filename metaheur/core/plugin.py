"""The base of every plugin: a class whose annotated attributes are its validated parameters."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import ConfigDict, Field, model_validator

from metaheur.core.aliases import without_aliases
from metaheur.core.settings import Settings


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
    varies: bool = False,
) -> Any:
    """Declare a parameter of a part or a problem.

    Validation, `metaheur plugins`, MLflow's params and the default tuning space all come from this one declaration.

    Args:
        default: The value where none is given, or `...` to require one.
        description: What the parameter means, in a sentence that stands on its own.
        ge: The least value that is allowed.
        gt: A value that it must be above.
        le: The greatest value that is allowed.
        lt: A value that it must be below.
        tune: What a study searches by default: a range `(low, high)`, or a list of choices.
        log: Whether that range is searched on a logarithmic scale.
        varies: Whether a schedule may change it during a run. The part must then read it anew in each iteration.

    Example:
        >>> class Shuffle(metaheur.Part):
        ...     swaps: int = metaheur.param(3, "Random swaps in each solution.", ge=1, tune=(1, 20))
        >>> Shuffle(swaps=5).swaps
        5
    """
    space: Any = tune
    if isinstance(tune, tuple):
        space = {"low": tune[0], "high": tune[1], "log": log}
    extra = {"tune": space, "varies": varies}
    return Field(default, description=description, ge=ge, gt=gt, le=le, lt=lt, json_schema_extra=extra)


class Plugin(Settings):
    """The base of every part and problem, whose annotated attributes are its validated parameters.

    The package exports it as `Part`. Each run builds its own, so it may keep state in further attributes.
    """

    model_config = ConfigDict(validate_default=True, ignored_types=(type,))

    needs: ClassVar[tuple[str, ...]] = ()
    """Attributes that the loaded problem must have, such as "graph" or "features"."""

    encodings: ClassVar[tuple[type, ...]] = ()
    """The classes of encoding that the part works on, such as `(Reals,)`. By default it takes any."""

    memory: ClassVar[type | None] = None
    """The class of `run.memory`, which a constructor creates and an update writes."""

    always_starts: ClassVar[bool] = False
    """Whether to start and finish even if the initial batch spends the whole budget, so that the part can say so."""

    def check_fit(self, problem: Any) -> None:
        """Raise an InputError if this part cannot work on the loaded problem. Called before any run of a plan."""

    def doubts_on(self, problem: Any) -> list[str]:
        """Return warnings, to be shown before any run, about settings that have no effect on the loaded problem."""
        return []

    def start(self, run: Any) -> None:
        """Prepare for a run."""

    def finish(self, run: Any) -> None:
        """Add to the run's metrics, notes and files."""

    if not TYPE_CHECKING:  # state is kept beside the parameters, at the speed of a plain attribute
        __setattr__ = object.__setattr__

    @classmethod
    def with_persistence(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """The values with each alias turned into its parameter. Validation does this by itself."""
        return without_aliases(cls, values)

    @classmethod
    def with_files(cls, values: Mapping[str, Any], base: Path) -> dict[str, Any]:
        """The values that a config gives, with an InputFile for each that names a file, starting from `base`.

        A parameter of the type InputFile needs none of this. It is for paths within other values, such as a command.
        """
        return dict(values)

    @model_validator(mode="before")
    @classmethod
    def _accept_aliases(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        return without_aliases(cls, values)


def parameters(part: Plugin) -> dict[str, Any]:
    """The values of a plugin's parameters, without its state."""
    declared = {name: getattr(part, name) for name in type(part).model_fields}
    return declared | (getattr(part, "__pydantic_extra__", None) or {})  # a part's own __init__ may leave that unset


def declared_space(kind: type[Plugin]) -> dict[str, Any]:
    """The `tune` range or choices of each parameter that declares them."""
    return _declared(kind, "tune")


def varying_parameters(kind: type[Plugin]) -> list[str]:
    """The parameters that a schedule may change."""
    return list(_declared(kind, "varies"))


def _declared(kind: type[Plugin], keyword: str) -> dict[str, Any]:
    values = {}
    for name, field in kind.model_fields.items():
        extra = field.json_schema_extra
        if isinstance(extra, dict) and extra.get(keyword):
            values[name] = extra[keyword]
    return values
