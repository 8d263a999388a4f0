"""Runs a program on an instance, and scores the solutions that it writes."""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from metaheur import InputError, Problem, Run, suggestion
from metaheur_search.outside.answers import from_text
from metaheur_search.outside.files import SolverFile, make_available
from metaheur_search.outside.outputs import SolutionFile, StandardOutput
from metaheur_search.outside.placeholders import LIMIT_OF, RUN_FACTS, filled, names_in
from metaheur_search.outside.process import STDERR, STDOUT, running

PLACEHOLDERS = ("instance", "solution", "python", *RUN_FACTS)

_QUOTED_CHARACTERS = 60
_SETTING = "problem."
_SHORTEST_PAUSE = 0.002
_LONGEST_PAUSE = 0.1
_PAUSE_BY_TIME_SPENT = 0.05
"""Looks at the output grow rarer, so that they take little of the processor from the program."""
_QUOTED_BYTES = 300


class Program:
    """A command with the user's parameters. Making one checks that they suit each other."""

    def __init__(self, command: list[Any], parameters: Mapping[str, Any], files: list[Any]) -> None:
        self.command = command
        self.parameters = parameters
        self.files = [file for file in (*command, *parameters.values(), *files) if isinstance(file, SolverFile)]
        self.names = names_in(command)

        for name, value in parameters.items():
            if name not in self.names:
                raise InputError(f"the command has no {{{name}}}, so the parameter {name} would have no effect")
            if not isinstance(value, str | int | float | Path | SolverFile):
                raise InputError(f"{name} should be a number or a text, to stand in the command, not {value!r:.60}")
        for name in sorted(self.names - {*PLACEHOLDERS, *parameters}):
            if not name.startswith(_SETTING):
                raise InputError(
                    f"the command's {{{name}}} has no value. Give one as the parameter {name}, or write {{{{{name}}}}} "
                    f"to pass the braces on. {suggestion(name, [*PLACEHOLDERS, *parameters])}"
                )

    def check_fit(self, problem: Problem) -> None:
        """Refuse a problem that cannot fill the command's placeholders."""
        if os.name != "posix":
            raise InputError("initializer: programs can be run only on Linux and macOS")
        if "instance" in self.names and problem.loaded_from.file is None:
            raise InputError("initializer: the command's {instance} needs an instance that is a file")
        self._settings(problem)

    def _settings(self, problem: Problem) -> dict[str, Any]:
        """The values of placeholders such as {problem.loops}."""
        values = {}
        fields = type(problem).model_fields
        for name in self.names:
            setting = name.removeprefix(_SETTING)
            if setting == name:
                continue
            if setting not in fields:
                raise InputError(f"initializer: the command's {{{name}}} is no setting. {suggestion(setting, fields)}")
            values[name] = getattr(problem, setting)
            if not isinstance(values[name], str | int | float):
                raise InputError(f"initializer: the command's {{{name}}} needs {name} to be set to a number or a text")
        return values

    def solve(self, run: Run[Problem, Any], facts: Mapping[str, Any]) -> None:
        """Run the program until it ends or time is up. Its last solution is then the run's best."""
        for name in sorted(self.names & LIMIT_OF.keys() - facts.keys()):
            raise InputError(f"initializer: the command's {{{name}}} needs a budget of {LIMIT_OF[name]}")
        run.counts_evaluations = False
        # The clock stands still while the score is compiled, and a program would run on. So that is done first.
        run.problem.score(run.encoding.as_rows(run.problem.random_solutions(1, run.rng)))

        with tempfile.TemporaryDirectory(prefix="metaheur-", ignore_cleanup_errors=True) as name:
            folder = Path(name)
            solution = folder / "solution"
            output = (
                SolutionFile(solution) if "solution" in self.names else StandardOutput(folder / STDOUT, run.problem)
            )
            values = {**facts, **self._settings(run.problem), "solution": solution, "python": sys.executable}
            if "instance" in self.names:
                values["instance"] = _copy_of_instance(run.problem, folder / "instance")

            with running(self._arguments(values, folder / "copies"), folder) as process:
                failure = _Reader(output, run).follow(process)
            if failure:
                raise InputError(f"the program {failure}{_end_of(folder / STDERR)}")

    def _arguments(self, values: Mapping[str, Any], copies: Path) -> list[str]:
        places = make_available(self.files, copies)
        values = dict(values)
        for name, value in self.parameters.items():
            values[name] = places[value.path] if isinstance(value, SolverFile) else value

        arguments = []
        for argument in self.command:
            if isinstance(argument, SolverFile):
                arguments.append(str(places[argument.path]))
            else:
                arguments.append(filled(argument, values))
        return arguments


class _Reader:
    """Follows a running program, and hands each solution to the run."""

    def __init__(self, output: SolutionFile | StandardOutput, run: Run[Problem, Any]) -> None:
        self.output = output
        self.run = run
        self.fault: str | None = None
        """What is wrong with the latest solution."""

    def follow(self, process: "subprocess.Popen[bytes]") -> str | None:
        """Wait for the end of the program or of the budget. Returns why the run has failed, if it has."""
        run = self.run
        status = None
        while status is None and not run.out_of_time and not run.is_stopped:
            with suppress(subprocess.TimeoutExpired):
                status = process.wait(self._pause())
            self._read(self.output.news(is_last_look=status is not None))

        if status:
            return _ending(status)
        if not run.trace and not self.fault:
            self._read(self.output.whole())
        was_cut_off = status is None
        if was_cut_off and run.trace:  # a solution that was half written does not spoil the one before it
            return None
        if was_cut_off:
            return f"wrote no valid solution to {self.output.name} within {run.budget.seconds:g} s{self._advice()}"
        if self.fault and run.trace:
            return f"ended with an invalid solution in {self.output.name}: {self.fault}"
        if self.fault:
            return f"wrote no valid solution to {self.output.name}: {self.fault}"
        if not run.trace:
            return f"wrote nothing to {self.output.name}"
        return None

    def _pause(self) -> float:
        spent = self.run.seconds
        pause = min(max(_PAUSE_BY_TIME_SPENT * spent, _SHORTEST_PAUSE), _LONGEST_PAUSE)
        if self.run.budget.seconds is None:
            return pause
        return max(0.0, min(pause, self.run.budget.seconds - spent))

    def _read(self, text: str | None) -> None:
        if not text or not text.strip():
            return
        run = self.run
        try:
            solution = from_text(run.problem, text, "solution")
        except ValueError as error:
            self.fault = " ".join(f"{error}. It ends with {text.strip()[-_QUOTED_CHARACTERS:]!r}".split())
            return
        self.fault = None

        batch = run.evaluate(run.encoding.as_rows([solution]))
        if batch.key() > run.best_key:  # the last counts, since which of the earlier ones we saw is a matter of timing
            run.trace.clear()
            run.offer(batch)

    def _advice(self) -> str:
        if self.fault:
            return f": {self.fault}"
        return ". If it writes only when its time is up, raise initializer.time_margin"


def _copy_of_instance(problem: Problem, folder: Path) -> Path:
    """The program gets a copy, since a worker may not have the file, and some programs write beside it."""
    file = problem.loaded_from.file
    assert file
    folder.mkdir()
    copy = folder / file.path.name
    copy.write_bytes(file.content)
    return copy


def _ending(status: int) -> str:
    if status < 0:
        return f"was ended by signal {-status} ({signal.strsignal(-status)})"
    return f"ended with status {status}"


def _end_of(stderr: Path) -> str:
    """The last words of the program, on one line, since tables show only an error's last line."""
    with stderr.open("rb") as stream:
        stream.seek(max(0, stderr.stat().st_size - _QUOTED_BYTES))
        lines = stream.read().decode(errors="replace").splitlines()
    quoted = " | ".join(line.strip() for line in lines if line.strip())
    if not quoted:
        return ""
    return f". Its stderr ends: {quoted}"
