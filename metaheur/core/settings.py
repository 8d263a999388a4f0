"""Validated settings, with errors that name the key, the rule and the value."""

from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails
from typing_extensions import is_typeddict

from metaheur.common.errors import InputError, brief, suggestion
from metaheur.io.scalars import as_declared


class Settings(BaseModel):
    """A pydantic model that refuses unknown keys, NaN and infinity. Use it to validate a plugin's own files."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _read_as_declared(cls, values: Any) -> Any:
        # The untyped fields of a config hold plugins' parameters, and only the plugin knows which of them are names.
        is_config = cls.__module__.startswith("metaheur.config.")
        if not isinstance(values, dict):
            return values
        return as_declared(values, cls, keep_untyped=is_config)

    @classmethod
    def checked(cls, values: Any, place: str = "") -> Self:
        """Validate values and make the settings from them.

        Args:
            values: A mapping of keys to values.
            place: The dotted key under which the values stand, for error messages.

        Raises:
            InputError: A value is not valid. The message names the key, the rule and the value.
        """
        try:
            return cls.model_validate(values)
        except ValidationError as failure:
            errors = failure.errors()
        # A misspelt key is also a missing one, and the misspelling says more.
        unknown_keys = [error for error in errors if error["type"] == "extra_forbidden"]
        error = (unknown_keys or errors)[0]
        key = _dotted_key(place, error["loc"])
        cause = _cause(cls, error)
        if not key:
            raise InputError(cause) from None
        raise InputError(f"{key}: {cause}") from None


def _dotted_key(start: str, path: tuple[int | str, ...]) -> str:
    key = start
    for step in path:
        if isinstance(step, int):
            key += f"[{step}]"
        elif key:
            key += f".{step}"
        else:
            key = step
    return key


def _cause(model: type[BaseModel], error: ErrorDetails) -> str:
    kind = error["type"]
    if kind == "extra_forbidden":
        *parents, unknown = error["loc"]
        return f"unknown key. {suggestion(unknown, _keys_at(model, parents))}"
    if kind == "missing":
        return "is required"
    if kind == "value_error":
        return str(error["ctx"]["error"])

    rule = error["msg"].removeprefix("Input ")
    if kind in ("model_type", "dict_type"):
        rule = "should be a mapping of keys to values"
    return f"{rule}, not {brief(error['input'])}"


def _keys_at(model: Any, path: list[int | str]) -> list[str]:
    """The keys that are known at the end of a path through nested models."""
    for step in path:
        model = _model_within(_fields_of(model).get(str(step))) or model
    return list(_fields_of(model))


def _fields_of(model: Any) -> dict[str, Any]:
    """The annotation of each key of a model or a TypedDict."""
    if is_typeddict(model):
        return dict(model.__annotations__)
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _model_within(annotation: Any) -> Any:
    """The first model or TypedDict in an annotation such as `list[Model] | None`, or None."""
    arguments = get_args(annotation)
    is_model = not arguments and isinstance(annotation, type) and issubclass(annotation, BaseModel)
    if is_model or is_typeddict(annotation):
        return annotation
    for argument in arguments:
        model = _model_within(argument)
        if model is not None:
            return model
    return None
