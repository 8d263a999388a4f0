"""`metaheur inspect`: shows what is read from an instance, without solving it."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from inspect import signature
from pathlib import Path
from typing import Any

from metaheur.common.command import as_command
from metaheur.common.errors import InputError, brief, errors_in
from metaheur.config.job import Instance
from metaheur.config.python_objects import leaves
from metaheur.config.single_run import single_problem
from metaheur.core.inspection import Inspection
from metaheur.core.problem import Problem
from metaheur.core.result import plain
from metaheur.core.standard.scorer import is_general
from metaheur.io.input_file import InputFile

log = logging.getLogger("metaheur")


@as_command
def inspect(
    instance: Any,
    problem: str | type | Mapping[str, Any] | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
) -> Inspection:
    """Show what is read from an instance. Nothing is solved, saved or tracked.

    Args:
        instance: The path of an instance file, or what the problem takes in its place.
        problem: A problem's name, its class, or a mapping of `name` and settings. By default, the file's ending
            decides.
        overrides: Values for the problem's settings, as `--set` takes them: `{"problem.sheet": "2024"}`.

    Returns:
        What was read, as text and as facts. Its `write` saves the instance, where the problem has a form for that.

    Raises:
        InputError: If the instance or a setting is not valid.

    Example:
        >>> metaheur.inspect([[0, 0], [0, 3], [4, 3], [4, 0]], "tsp").facts["size"]
        4
    """
    source = Instance.of(instance)
    spec = single_problem(source, problem, overrides or {})
    unloaded: Problem = spec.build()
    hook = _hook_of(unloaded)
    is_log_repeated = unloaded.inspection_covers_log and not is_general(hook)

    with errors_in(source.place), _log_only_on_failure() if is_log_repeated else nullcontext():
        data = unloaded.read(source.source) if source.path else source.source
        found = hook(data)
    if not isinstance(found, Inspection):
        raise InputError(f"{spec.name}.inspect should return a metaheur.Inspection, not {brief(found)}")

    given = leaves([spec.source, spec.params])
    inputs = [file.path for file in given if isinstance(file, InputFile)]
    if isinstance(instance, str | Path):
        inputs.append(Path(instance).expanduser())
    return replace(
        found,
        facts=plain(found.facts),
        document=plain(found.document),
        _inputs=tuple(path.absolute() for path in inputs),
    )


def _hook_of(problem: Problem) -> Callable[[Any], Any]:
    """The problem's `inspect`, or the general one if the class uses that name for something else."""
    if "inspect" not in type(problem).model_fields and _takes_data(problem.inspect):
        return problem.inspect
    general: Callable[[Any], Any] = vars(Problem)["inspect"].__get__(problem)
    return general


def _takes_data(method: Any) -> bool:
    try:
        signature(method).bind("data")
    except (TypeError, ValueError):
        return False
    return True


@contextmanager
def _log_only_on_failure() -> Iterator[None]:
    """Hold back notes and warnings. After a failure there is no summary to tell them, so they are shown."""
    held: list[logging.LogRecord] = []

    def is_shown(record: logging.LogRecord) -> bool:
        if record.levelno > logging.WARNING:
            return True
        held.append(record)
        return False

    log.addFilter(is_shown)
    try:
        yield
        held.clear()
    finally:
        log.removeFilter(is_shown)
        for record in held:
            log.handle(record)
