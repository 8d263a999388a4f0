"""A worker process. It receives jobs over a connection of its own, and answers each with its outcome."""

import faulthandler
import logging
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import IO

from metaheur.common.command import as_command
from metaheur.common.garbage import collect_garbage_seldom
from metaheur.common.progress import forward_compiling
from metaheur.core.loop import search
from metaheur.core.result import Result
from metaheur.execution.held_warnings import held_warnings
from metaheur.execution.job_pickling import Unpacker, UsedProcessError
from metaheur.execution.snapshots import Report, taking_snapshots
from metaheur.execution.storable import storable
from metaheur.execution.worker_pool import COMPILING, NEEDS_NEW_PROCESS, SNAPSHOT, Request
from metaheur.storage.records import Outcome, Snapshot
from metaheur.storage.run_files import files_to_send

_STDOUT = 1
_STDERR = 2
_FILLED_BY_PLUGINS = ("violations", "solution", "metrics", "stopped")


def serve(connection: Connection, crash_report: IO[bytes]) -> None:
    """Carry out run after run, until the coordinator closes the connection."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the coordinator decides what Ctrl-C means
    faulthandler.enable(crash_report, all_threads=False)
    inbox: queue.Queue[Request] = queue.Queue()
    threading.Thread(target=_listen, args=(connection, inbox), daemon=True).start()
    unpacker = Unpacker()
    contents: dict[str, bytes] = {}
    sending = threading.Lock()

    def send(message: bytes) -> None:
        with sending:  # snapshots come from another thread
            connection.send_bytes(message)

    def report(snapshot: Snapshot) -> None:
        send(SNAPSHOT + pickle.dumps(snapshot))

    send(b"ready")
    forward_compiling(lambda name: send(COMPILING + name.encode(errors="replace")))
    while True:
        request = inbox.get()
        contents |= request.new_contents
        contents = {digest: contents[digest] for digest in request.kept_digests}
        # This watchdog needs no interpreter lock, so it also ends a compiled loop that never returns.
        faulthandler.dump_traceback_later(request.timeout, exit=True, file=crash_report)
        answer = _perform(unpacker, request, contents, report)
        faulthandler.cancel_dump_traceback_later()
        send(answer)


def _listen(connection: Connection, inbox: "queue.Queue[Request]") -> None:
    try:
        while True:
            inbox.put(connection.recv())
    finally:  # the coordinator is gone, even if by kill -9
        os._exit(0)


@as_command
def _perform(unpacker: Unpacker, request: Request, contents: dict[str, bytes], report: Report) -> bytes:
    """Carry out one run, and return its pickled outcome."""
    started = time.time()
    warnings: list[str] = []
    try:
        job = unpacker.unpack(request.pickled_job, contents)
        with held_warnings(warnings):
            pipeline, run = job.begin()
            with taking_snapshots(run, started, report, request.first_snapshot):
                stopped = search(pipeline, run)
            result = job.conclude(run, stopped)
            files = files_to_send(run)
        return pickle.dumps(Outcome(started, _as_data(result), files=files, warnings=warnings))
    except UsedProcessError:
        return NEEDS_NEW_PROCESS
    except BaseException:
        return pickle.dumps(Outcome(started, error=traceback.format_exc(), warnings=warnings))


def _as_data(result: Result) -> Result:
    """The result with plain data in place of any objects that plugins have put in it."""
    plain_fields = {name: storable(getattr(result, name)) for name in _FILLED_BY_PLUGINS}
    return replace(result, **plain_fields)


def _leave_start_up(messages: int) -> IO[bytes]:
    """Send all further output to the descriptor `messages`, and return the crash report, emptied.

    Until here the output went to the crash report, so that a failure to start can be explained.
    """
    sys.stdout.flush()
    sys.stderr.flush()
    crash_report = os.fdopen(os.dup(_STDERR), "wb")
    crash_report.seek(0)
    crash_report.truncate()
    os.dup2(messages, _STDOUT)
    os.dup2(messages, _STDERR)
    os.close(messages)
    sys.stdout = sys.stderr
    return crash_report


def main() -> None:
    """Start as a worker, with the arguments that the worker pool gives."""
    channel, messages = map(int, sys.argv[1:])
    if sys.platform == "win32":
        import msvcrt
        from multiprocessing.connection import PipeConnection

        connection = PipeConnection(channel)
        messages = msvcrt.open_osfhandle(messages, os.O_WRONLY)
    else:
        os.set_inheritable(channel, False)
        connection = Connection(channel)
    crash_report = _leave_start_up(messages)
    logging.basicConfig(format="%(message)s")
    serve(connection, crash_report)


if __name__ == "__main__":
    collect_garbage_seldom()
    main()
