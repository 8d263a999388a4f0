"""The errors that users are meant to read."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from importlib import import_module
from types import ModuleType

from metaheur.common.secrets import redact
from metaheur.common.text import as_bytes

_MAX_COMPARED_LENGTH = 100
_MAX_LISTED_CHOICES = 40
_MAX_QUOTED_LENGTH = 60
_MAX_DESCRIPTION_LENGTH = 600

log = logging.getLogger("metaheur")


class InputError(ValueError):
    """The error for bad input: a file, a setting or an argument that the user can correct.

    Its message names the file, the place and the cause. The command line prints it without a traceback, and exits
    with status 2. In a plugin, `InputFile.error` and `Sheet.error` make one that names the file and the place.
    """


def suggestion(name: object, known: Iterable[str]) -> str:
    """Write the sentence that ends a message about an unknown name.

    Args:
        name: The name that the user gave.
        known: The names that are accepted.

    Returns:
        A question that offers the nearest name or, if none is near, a list of up to 40 names.

    Example:
        >>> from metaheur import suggestion
        >>> suggestion("alpah", ["alpha", "beta"])
        "Did you mean 'alpha'?"
        >>> suggestion("rho", ["alpha", "beta"])
        'Choose from: alpha, beta.'
    """
    spellings = {choice.casefold(): choice for choice in sorted(known)}
    if not spellings:
        return "There are none to choose from."

    typed = str(name)[:_MAX_COMPARED_LENGTH].casefold()
    matches = get_close_matches(typed, spellings, n=1)
    if matches:
        nearest = spellings[matches[0]]
        return f"Did you mean {nearest!r}?"

    choices = list(spellings.values())
    listed = ", ".join(choices[:_MAX_LISTED_CHOICES])
    if len(choices) > _MAX_LISTED_CHOICES:
        return f"Choose from: {listed}, ..."
    return f"Choose from: {listed}."


def brief(value: object) -> str:
    """Return a value's `repr`, cut short enough to be quoted in a message."""
    text = repr(value)
    if len(text) <= _MAX_QUOTED_LENGTH:
        return text
    return text[: _MAX_QUOTED_LENGTH - len("...")] + "..."


def import_extra(module: str, extra: str) -> ModuleType:
    """Import a module that comes with one of metaheur's optional extras.

    Args:
        module: The module's full name, as in an `import` statement.
        extra: The name of the extra that installs it.

    Returns:
        The module.

    Raises:
        InputError: If the module cannot be imported. The message says how to install the extra.
    """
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
        names_place = str(error).startswith((f"{place}:", f"{place},"))
        if not place or names_place:
            raise
        raise InputError(f"{place}: {error}") from None


@contextmanager
def warning_on_error(consequence: str) -> Iterator[None]:
    """Turn an error into a warning, for a step whose failure must not cost the results of a search."""
    try:
        yield
    except Exception as error:
        log.warning("%s: %s", consequence, describe_error(error))


def describe_error(error: Exception) -> str:
    """Describe any error in a short text that has no credentials, and can be written as UTF-8."""
    cause = str(error)
    if not isinstance(error, InputError):
        cause = f"{type(error).__name__}: {cause}"
    writable = as_bytes(redact(cause)).decode()
    return writable[:_MAX_DESCRIPTION_LENGTH]
