"""The errors that users are meant to read."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from importlib import import_module
from types import ModuleType

from metaheur.common.secrets import redact
from metaheur.common.text import as_bytes


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause."""


def suggestion(name: object, known: Iterable[str]) -> str:
    """The end of an 'unknown name' message: the likely meaning, or else the choices."""
    choices = {choice.casefold(): choice for choice in sorted(known)}
    if close := get_close_matches(str(name)[:100].casefold(), choices, n=1):
        return f"Did you mean {choices[close[0]]!r}?"
    if not choices:
        return "None is accepted here."
    return f"Choose from: {', '.join(list(choices.values())[:20])}{', ...' if len(choices) > 20 else '.'}"


def brief(value: object) -> str:
    """A value as it may be quoted in a short message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to get it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs the extra {extra!r} ({error}). In metaheur's source folder, run: pip install '.[{extra}]'"
        ) from error


@contextmanager
def errors_in(place: object) -> Iterator[None]:
    """Put the place in front of an InputError that does not already start with it."""
    try:
        yield
    except InputError as error:
        if not place or str(error).startswith((f"{place}:", f"{place},")):
            raise
        raise InputError(f"{place}: {error}") from None


log = logging.getLogger("metaheur")


@contextmanager
def warning_on_error(consequence: str) -> Iterator[None]:
    """Turn an error into a warning, for a step that is not worth the results of a search."""
    try:
        yield
    except Exception as error:
        log.warning("%s: %s", consequence, describe_error(error))


def describe_error(error: Exception) -> str:
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return as_bytes(redact(cause)).decode()[:600]
