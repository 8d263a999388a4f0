"""A worker process. It reads jobs from standard input and answers each with its outcome."""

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
from typing import IO

from metaheur.core.loop import search
from metaheur.lab.records import Outcome


def serve(crash_report: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the coordinator decides what Ctrl-C means
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what a plugin prints must not reach the answers
    sys.stdout = sys.stderr
    inbox: queue.Queue[tuple[bytes, float]] = queue.Queue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    with open(crash_report, "w") as report:
        faulthandler.enable(report, all_threads=False)
        while True:
            payload, timeout = inbox.get()
            # This watchdog needs no interpreter lock, so it also ends a compiled loop that never returns.
            faulthandler.dump_traceback_later(timeout, exit=True, file=report)
            outcome = _perform(payload)
            faulthandler.cancel_dump_traceback_later()
            pickle.dump(outcome, answers)
            answers.flush()


def _listen(requests: IO[bytes], inbox: "queue.Queue[tuple[bytes, float]]") -> None:
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:  # the coordinator is gone, even if by kill -9
        os._exit(0)


def _perform(payload: bytes) -> Outcome:
    started = time.time()
    try:
        job = pickle.loads(payload)
        pipeline, run = job.begin()
        answer = Outcome(started, job.conclude(run, search(pipeline, run)))
        pickle.dumps(answer)
    except (Exception, SystemExit):
        return Outcome(started, error=traceback.format_exc())
    return answer


if __name__ == "__main__":
    logging.basicConfig(format="%(message)s")
    logging.getLogger("metaheur.compiling").setLevel(int(sys.argv[2]))
    serve(sys.argv[1])
