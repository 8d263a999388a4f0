"""The program of the client process. It reads calls from standard input, and answers each with a result or an error."""

import logging
import os
import pickle
import queue
import threading
import time
from contextlib import suppress
from logging.handlers import QueueHandler
from typing import IO, TYPE_CHECKING, Any

from metaheur.common.garbage import collect_garbage_seldom
from metaheur.tracking.client_process import GREETING
from metaheur.tracking.errors import DeliveryError, summary_of

if TYPE_CHECKING:
    from metaheur.tracking.tracker import Tracker

_STDIN = 0
_STDOUT = 1
_STDERR = 2
_FAREWELL_SECONDS = 10
"""How long the process may outlive a killed caller, to end the runs that the caller left RUNNING."""

_Inbox = queue.SimpleQueue[tuple[str, tuple[Any, ...]] | None]


class _Session:
    """The receiver of calls. It holds one Tracker at a time, and passes on each call that is not its own."""

    def __init__(self) -> None:
        self.tracker: Tracker | None = None

    def perform(self, method: str, arguments: tuple[Any, ...]) -> Any:
        target = self if hasattr(self, method) else self.tracker
        try:
            return getattr(target, method)(*arguments)
        except DeliveryError as error:
            return error
        except Exception as error:  # MLflow's own errors could not be unpickled without importing it
            return DeliveryError(summary_of(error))

    def load(self, environment: dict[str, str]) -> None:
        """Take over the caller's environment, where a login or the experiment's name may have changed."""
        os.environ.clear()
        os.environ.update(environment)
        from metaheur.tracking.tracker import Tracker

        self._tracker_class = Tracker

    def open(self, *arguments: Any) -> None:
        self.tracker = self._tracker_class(*arguments)

    def close(self) -> None:
        if self.tracker:
            self.tracker.close()
        self.tracker = None

    def owner(self) -> str | None:
        """The caller's token, if it has runs RUNNING."""
        tracker = self.tracker
        return tracker.owner if tracker else None


class _ToCaller(QueueHandler):
    """A log handler that sends records to the calling process, ahead of the answer."""

    def __init__(self, answers: IO[bytes]) -> None:
        super().__init__(queue.SimpleQueue())
        self.answers = answers

    def enqueue(self, record: logging.LogRecord) -> None:
        _reply(self.answers, record)


def serve() -> None:
    """Answer calls until the calling process is gone."""
    requests, answers = _take_over_standard_streams()
    answers.write(GREETING)
    logging.getLogger("metaheur").addHandler(_ToCaller(answers))

    inbox: _Inbox = queue.SimpleQueue()
    session = _Session()
    threading.Thread(target=_listen, args=(requests, inbox, session), daemon=True).start()
    while call := inbox.get():
        _reply(answers, session.perform(*call))
    if owner := session.owner():
        session.perform("end_runs_of", (owner,))
    os._exit(0)


def _take_over_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Keep standard input and output for calls and answers, so that no library can read or print there."""
    requests = os.fdopen(os.dup(_STDIN), "rb")
    answers = os.fdopen(os.dup(_STDOUT), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), _STDIN)
    os.dup2(_STDERR, _STDOUT)
    return requests, answers


def _reply(answers: IO[bytes], answer: Any) -> None:
    with suppress(OSError):  # `_listen` deals with a caller that is gone
        answers.write(pickle.dumps(answer))
        answers.flush()


def _listen(requests: IO[bytes], inbox: _Inbox, session: _Session) -> None:
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:  # the caller is gone, even if by kill -9, and with it the lock on the journal
        if session.owner():
            inbox.put(None)
            time.sleep(_FAREWELL_SECONDS)
        os._exit(0)


if __name__ == "__main__":
    collect_garbage_seldom()
    serve()
