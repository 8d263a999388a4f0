"""The two parts of the preset `outside`. The solver makes the run's first solution, and nothing comes after it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import ConfigDict, model_validator

from metaheur import Constructor, Initializer, InputError, InputFile, Problem, Run, Solutions, load_from_script, param
from metaheur_search.outside.files import find_argument, find_program, find_required, is_script_name
from metaheur_search.outside.function import ARGUMENTS, Function
from metaheur_search.outside.placeholders import run_facts
from metaheur_search.outside.program import PLACEHOLDERS, Program

_SOLVER_SECONDS = "solver_seconds"


class Outside(Initializer):
    """An outside solver, a program or a Python function, whose solution is scored here.

    Any further parameter is the solver's own: a placeholder of the command, or an argument of the function.
    """

    model_config = ConfigDict(extra="allow")

    command: list[str | InputFile] | None = param(
        None, "A program and its arguments, with placeholders such as {instance}, {solution}, {seed} and {seconds}."
    )
    function: Any = param(
        None, "A function that returns or yields solutions: `file.py:name`, a name in `script`, or one from Python."
    )
    script: InputFile | None = param(None, "The Python file that defines the function.")
    files: list[str | InputFile] = param(
        [], "Files that the program uses and the command does not name. An edit to any of them gives new runs."
    )
    time_margin: float = param(
        0.05, "Share of the budget's seconds that the solver is not told of, so that it can answer in time.", ge=0, lt=1
    )

    @classmethod
    def with_files(cls, values: Mapping[str, Any], base: Path) -> dict[str, Any]:
        found = dict(values)
        for name in values.keys() - cls.model_fields.keys():
            found[name] = find_argument(values[name], base)
        if isinstance(values.get("files"), list | tuple):
            found["files"] = [find_required(file, base) for file in values["files"]]
        if values.get("command") is not None:
            found["command"] = _command_with_files(values["command"], base)

        function = values.get("function")
        if isinstance(function, str) and ".py:" in function:
            script, _, found["function"] = function.rpartition(":")
            found["script"] = InputFile.open(base / os.path.expanduser(script))
        return found

    @model_validator(mode="after")
    def _check_solver(self) -> Self:
        self._solver()
        return self

    def _solver(self) -> Program | Function:
        if bool(self.command) == (self.function is not None):
            raise InputError("outside needs either a `command` or a `function`")
        parameters = self.model_extra or {}
        for name in parameters:
            if name in (PLACEHOLDERS if self.command else ARGUMENTS):
                raise InputError(f"{name} comes from the run, so a parameter of the solver needs another name")

        if self.command:
            return Program(self.command, parameters, self.files)
        if isinstance(self.function, str) and self.script:
            return Function(load_from_script(self.script, self.function), parameters)
        if isinstance(self.function, str) and ".py:" in self.function:  # in a part that was made in Python
            script, _, name = self.function.rpartition(":")
            return Function(load_from_script(InputFile.open(script), name), parameters)
        return Function(self.function, parameters)

    def check_fit(self, problem: Any) -> None:
        self._solver().check_fit(problem)

    def initialize(self, run: Run[Problem, Any]) -> Solutions:
        try:
            self._solver().solve(run, run_facts(run, self.time_margin))
        finally:  # after Ctrl-C there is a result too
            run.metrics[_SOLVER_SECONDS] = run.seconds
        return run.best.solutions.copy()

    def finish(self, run: Run[Problem, Any]) -> None:
        if not run.counts_evaluations and run.budget.seconds is None:
            run.notes.append("The budget has no seconds, so nothing held the outside solver to it.")


class AfterOutside(Constructor[None]):
    """A constructor that ends the run, so that the outside solver's solution is the result."""

    always_starts = True

    def start(self, run: Run[Problem, None]) -> None:
        if _SOLVER_SECONDS not in run.metrics:
            raise InputError(
                "constructor: after-outside needs the initializer outside. A start cannot take the solver's place: "
                "pass it to the solver as a parameter"
            )
        if not run.stop_reason():
            run.stop("solver")

    def build(self, run: Run[Problem, None]) -> Solutions:
        return run.best.solutions.copy()


def _command_with_files(command: Any, base: Path) -> list[Any]:
    if not isinstance(command, list | tuple) or not command:
        raise InputError('command: should be a list, such as [./solver, "{instance}"], since no shell splits it')
    program, *arguments = map(_with_braces, command)
    arguments = [find_argument(argument, base) for argument in arguments]
    for argument in filter(is_script_name, arguments):
        raise InputError(f"command: there is no script at {(base / argument).absolute()}")
    return [find_program(program, base), *arguments]


def _with_braces(argument: Any) -> Any:
    """YAML reads {seed} without quotes as a mapping whose one key has no value."""
    if isinstance(argument, Mapping) and list(argument.values()) == [None]:
        (name,) = argument
        return f"{{{name}}}"
    return argument
