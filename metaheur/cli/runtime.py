"""How every command behaves: its messages, its output and its exit status."""

import json
import logging
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from enum import IntEnum
from typing import Any, NoReturn

from metaheur.common.errors import InputError
from metaheur.common.secrets import redact
from metaheur.execution.thread_limits import ONE_THREAD

Answer = Callable[[Any, Callable[[], str]], None]
"""A function that prints a command's result. It takes the data for `--json`, and a function that makes the text."""


class Status(IntEnum):
    """The exit status of a command."""

    DONE = 0
    RUN_FAILED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    INTERRUPTED = 130


class _ToStandardError(logging.Handler):
    """A log handler that prints each message once. It looks the stream up each time, as a progress bar replaces it."""

    def __init__(self) -> None:
        super().__init__()
        self.said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = redact(record.getMessage())
        if message not in self.said:
            self.said.add(message)
            print(message, file=sys.stderr)


@contextmanager
def command(as_json: bool = False, resumes: bool = False) -> Iterator[Answer]:
    """Enclose the body of a command, and turn its errors into a message and an exit status.

    It yields `answer`, the only way to standard output: what plugins print goes to standard error. `resumes` says that
    the command, once interrupted, can be run again to go on.
    """
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    _log_to_standard_error()
    output = sys.stdout
    if hasattr(output, "reconfigure"):
        output.reconfigure(errors="replace")

    def answer(document: Any, make_text: Callable[[], str]) -> None:
        text = json.dumps(document, allow_nan=False, default=str) if as_json else make_text()
        print(text, file=output, flush=True)

    try:
        with _terminate_as_interrupt(), redirect_stdout(sys.stderr):
            yield answer
    except InputError as error:
        _fail(f"error: {error}", Status.BAD_INPUT)
    except KeyboardInterrupt:
        message = "Interrupted."
        if resumes:
            message += " Finished runs are kept: run it again to resume."
        _fail(message, Status.INTERRUPTED)
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would fail again when it flushes the stream at exit.
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, output.fileno())
    except Exception as error:
        if isinstance(error, OSError) and error.filename:
            message = f"error: {error.filename}: {error.strerror}. Mend that, and run the command again."
        else:
            message = traceback.format_exc().rstrip()
        _fail(message, Status.RUN_FAILED)


def _log_to_standard_error() -> None:
    log = logging.getLogger("metaheur")
    log.handlers = [_ToStandardError()]
    log.propagate = False
    log.setLevel(logging.INFO)


@contextmanager
def _terminate_as_interrupt() -> Iterator[None]:
    """Make `kill` act as Ctrl-C does. A program that calls a command gets its own handler back."""
    if threading.current_thread() is not threading.main_thread():  # only the main thread has signals
        yield
        return
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, earlier or signal.SIG_DFL)


def _fail(message: str, status: Status) -> NoReturn:
    print(redact(message), file=sys.stderr)
    sys.exit(status)
