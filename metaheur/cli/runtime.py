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


class Status(IntEnum):
    DONE = 0
    RUN_FAILED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    INTERRUPTED = 130


class _ToStandardError(logging.Handler):
    """Says each thing once. It looks the stream up each time, since a progress bar takes it over."""

    def __init__(self) -> None:
        super().__init__()
        self.said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := redact(record.getMessage())) not in self.said:
            self.said.add(message)
            print(message, file=sys.stderr)


@contextmanager
def command(as_json: bool = False, resumes: bool = False) -> Iterator[Callable[[Any, Callable[[], str]], None]]:
    """Yields `answer(document, text)`, the only way to standard output. What plugins print goes to standard error."""
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    log = logging.getLogger("metaheur")
    log.handlers = [_ToStandardError()]
    log.propagate = False
    log.setLevel(logging.INFO)
    output = sys.stdout
    if hasattr(output, "reconfigure"):
        output.reconfigure(errors="replace")

    def answer(document: Any, text: Callable[[], str]) -> None:
        print(json.dumps(document, allow_nan=False, default=str) if as_json else text(), file=output, flush=True)

    try:
        with _terminate_as_interrupt(), redirect_stdout(sys.stderr):
            yield answer
    except InputError as error:
        _fail(f"error: {error}", Status.BAD_INPUT)
    except KeyboardInterrupt:
        message = "Interrupted. Finished runs are kept: run it again to resume." if resumes else "Interrupted."
        _fail(message, Status.INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), output.fileno())
    except Exception as error:
        if isinstance(error, OSError) and error.filename:
            _fail(
                f"error: {error.filename}: {error.strerror}. Mend that, and run the command again.", Status.RUN_FAILED
            )
        _fail(traceback.format_exc().rstrip(), Status.RUN_FAILED)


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
