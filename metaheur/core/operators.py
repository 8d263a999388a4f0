"""Operators: small plugins that a config chooses for the slots of a part, or for the run as a whole."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, ClassVar, NamedTuple, get_args, get_origin

from pydantic import Field, SkipValidation

from metaheur.core.roles import Improver, InSequence, Part, Repair
from metaheur.core.run import Run


class Operator(Part):
    """A small plugin, such as a crossover, that fills a `slot` of a part.

    An abstract subclass defines a kind of operator, by setting `operator_kind` and declaring the kind's method.
    Packages register operators of that kind in the entry-point group `metaheur.operators.KIND`. An operator has
    parameters as a part does, and is started after the part that holds it.
    """

    operator_kind: ClassVar[str]
    """The name of its kind, such as "crossover"."""


class Observer(Operator):
    """An operator for the key `observe`, which looks at the run after each iteration and changes nothing.

    It is started just before it first observes. What it scores does not count as evaluations.
    """

    operator_kind = "observe"

    @abstractmethod
    def observe(self, run: Run[Any, Any]) -> None:
        """Record something about the iteration that has just ended, with `run.log`."""


class Schedule(Operator):
    """An operator that stands in a config for a parameter's number, and changes it as the budget is spent."""

    operator_kind = "schedule"

    @abstractmethod
    def value(self, progress: float) -> float:
        """Return the parameter's value when this share of the budget, from 0 to 1, is spent."""


class Restart(Operator):
    """An operator for the key `restart`, which says when the search is to begin again with new parts."""

    operator_kind = "restart"

    @abstractmethod
    def limits(self, number: int, run: Run[Any, Any]) -> Mapping[str, Any]:
        """Return the budget of the start with this number, from 0, such as `{"stagnation": 100}`.

        The start also ends when the whole run's budget does.
        """

    def check_budget(self, budget: Mapping[str, Any]) -> None:
        """Raise an InputError if this cannot work under the whole run's budget. Called before any run of a plan."""


def slot(default: Any, description: str, *, tune: list[str] | None = None) -> Any:
    """Declare a place in a part that a config fills with an operator, or with a list of them.

    The attribute's annotation says which kind: a subclass of `Operator`, or `Improver` or `Repair`. With `| None` the
    slot may be empty. In a run, the attribute holds the operators themselves.

    Args:
        default: What fills it where nothing is given, written as in a config.
        description: What the part uses it for, in a sentence that stands on its own.
        tune: The names among which a study chooses by default.

    Example:
        >>> class Twice(metaheur.Improver):
        ...     search: metaheur.Improver = metaheur.slot("local-search", "The search to run twice.")
        ...
        ...     def improve(self, solutions, run):
        ...         return self.search.improve(self.search.improve(solutions, run), run)
    """
    field = Field(default, description=description, json_schema_extra={"tune": tune, "slot": True})  # type: ignore[dict-item]
    field.metadata.append(SkipValidation())  # until the run is built, it holds what the config says
    return field


class Slot(NamedTuple):
    """What a slot takes."""

    kind: str
    """A kind of operator, or a role."""
    is_list: bool
    may_be_empty: bool
    default: Any


@cache
def slots_of(part: Any) -> dict[str, Slot]:
    """Return the slots that a part's class declares."""
    slots = {}
    for name, field in part.model_fields.items():
        if not (field.json_schema_extra or {}).get("slot"):
            continue
        types = list(_types_in(field.annotation))
        kinds = [kind for kind in map(_kind_of, types) if kind]
        if len(kinds) != 1:
            raise TypeError(f"{part.__name__}.{name}: a slot's annotation should name one kind of Operator")
        slots[name] = Slot(kinds[0], list in types, type(None) in types, field.default)
    return slots


def _types_in(annotation: Any) -> Iterator[Any]:
    origin = get_origin(annotation)
    yield origin or annotation
    if not _kind_of(origin):  # the arguments of `Improver[MyProblem]` are no operators
        for argument in get_args(annotation):
            yield from _types_in(argument)


def _kind_of(annotation: Any) -> str | None:
    if annotation is Improver:
        return "improve"
    if annotation is Repair:
        return "repair"
    return getattr(annotation, "operator_kind", None)


def with_members(part: Part) -> Iterator[Part]:
    """Yield a built part, and then all that it holds: the parts of a sequence, and the operators in its slots."""
    yield part
    members = []
    if isinstance(part, InSequence):
        members += part.parts
    for name, declared in slots_of(type(part)).items():
        content = getattr(part, name)
        members += content if declared.is_list else [content]
    for member in members:
        if isinstance(member, Part):
            yield from with_members(member)
