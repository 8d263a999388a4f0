"""Validated settings, with errors that name the key, the rule and the value."""

from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from metaheur.common.errors import InputError, brief, suggestion
from metaheur.io.scalars import as_declared


class Settings(BaseModel):
    """A pydantic model that refuses unknown keys, NaN and infinity."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _read_as_declared(cls, values: Any) -> Any:
        # The untyped fields of a config hold plugins' parameters, and only the plugin knows which of them are names.
        is_config = cls.__module__.startswith("metaheur.config.")
        return as_declared(values, cls, keep_untyped=is_config) if isinstance(values, dict) else values

    @classmethod
    def checked(cls, values: Any, place: str = "") -> Self:
        """Validate `values`, which stand under the key `place`, or raise an InputError."""
        try:
            return cls.model_validate(values)
        except ValidationError as failure:
            errors = sorted(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
            raise InputError(_explain(cls, errors[0], place)) from None


def _explain(model: type[BaseModel], error: ErrorDetails, place: str) -> str:
    key = place
    for step in error["loc"]:
        key += f"[{step}]" if isinstance(step, int) else f".{step}" if key else step
    if error["type"] == "extra_forbidden":
        cause = f"unknown key. {suggestion(error['loc'][-1], _keys_at(model, error['loc'][:-1]))}"
    elif error["type"] == "missing":
        cause = "is required"
    elif error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    elif error["type"] in ("model_type", "dict_type"):
        cause = f"should be a mapping of keys to values, not {brief(error['input'])}"
    else:
        cause = f"{error['msg'].removeprefix('Input ')}, not {brief(error['input'])}"
    return f"{key}: {cause}" if key else cause


def _keys_at(model: type[BaseModel], path: tuple[int | str, ...]) -> list[str]:
    for step in path:
        if step in model.model_fields:
            model = _model_within(model.model_fields[str(step)].annotation) or model
    return [field.alias or name for name, field in model.model_fields.items()]


def _model_within(annotation: Any) -> type[BaseModel] | None:
    if arguments := get_args(annotation):
        return next(filter(None, map(_model_within, arguments)), None)
    return annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None
