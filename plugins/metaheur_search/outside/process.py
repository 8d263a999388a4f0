"""Starts a program so that nothing of it outlives its run."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from metaheur import InputError
from metaheur_search.outside import guard

STDOUT = "stdout"
STDERR = "stderr"


@contextmanager
def running(arguments: list[str], folder: Path) -> Iterator["subprocess.Popen[bytes]"]:
    """Run a program, without a shell, until the block ends. Its two outputs go to files in the folder.

    The program and the guard each have a session of their own. So the program can be killed with all that it starts,
    and neither Ctrl-C nor the killing of our own process group takes the guard along.
    """
    guard_command = [sys.executable, "-I", "-S", guard.__file__, str(folder)]
    with subprocess.Popen(guard_command, stdin=subprocess.PIPE, bufsize=0, start_new_session=True) as watcher:
        assert watcher.stdin
        program = None
        try:
            program = _start(arguments, folder)
            watcher.stdin.write(str(program.pid).encode())
            yield program
        finally:
            if program:
                guard.kill_session(program.pid)
                program.wait()
            watcher.kill()


def _start(arguments: list[str], folder: Path) -> "subprocess.Popen[bytes]":
    working_folder = folder / "work"
    working_folder.mkdir(exist_ok=True)
    with (folder / STDOUT).open("wb") as stdout, (folder / STDERR).open("wb") as stderr:
        try:
            return subprocess.Popen(
                arguments,
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                cwd=working_folder,
                env={"PYTHONUNBUFFERED": "1", **os.environ},  # what waits in a buffer is lost at the time limit
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"the program {arguments[0]} cannot be started: {cause}") from None
