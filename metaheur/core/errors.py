"""The errors that users are meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches
from importlib import import_module
from types import ModuleType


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
