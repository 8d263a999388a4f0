"""Interrupts a Python function when its run's time is up."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any

from metaheur import Problem, Run

_REPEAT_SECONDS = 0.02
_NOT_INTERRUPTED = ("numba.core.", "importlib.", "metaheur.core.run")
"""Compilation is off the clock, and an import or the run's own records must not be left half done."""


class BudgetSpent(BaseException):
    """Raised inside an outside function to end it. It is no Exception, so that `except Exception` lets it through."""


@contextmanager
def ended_by_budget(run: Run[Problem, Any]) -> Iterator[None]:
    """End the block quietly on BudgetSpent, and raise that in it when time is up, again and again if it is caught.

    Only the main thread gets signals, and compiled code gets them only when it returns.
    """

    def ring(_: int, frame: FrameType | None) -> None:
        if run.out_of_time and _may_be_interrupted(frame):
            raise BudgetSpent

    seconds = run.budget.seconds
    if seconds is None or not _has_free_alarm():
        with suppress(BudgetSpent):
            yield
        return

    earlier_handler = signal.signal(signal.SIGALRM, ring)
    try:
        with suppress(BudgetSpent):
            signal.setitimer(signal.ITIMER_REAL, max(seconds - run.seconds, 1e-6), _REPEAT_SECONDS)
            yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, earlier_handler)


def _has_free_alarm() -> bool:
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        return False
    seconds_left, _ = signal.getitimer(signal.ITIMER_REAL)
    return seconds_left == 0


def _may_be_interrupted(frame: FrameType | None) -> bool:
    """Whether the frame is within the call of the outside function, and in nothing that has to be finished."""
    while frame is not None:
        module = str(frame.f_globals.get("__name__"))
        if module.startswith(_NOT_INTERRUPTED):
            return False
        if frame.f_code is call_interruptibly.__code__:
            return True
        frame = frame.f_back
    return False


def call_interruptibly(function: Any, *arguments: Any) -> Any:
    """Call a function. The alarm raises only below this call, and so never in the code that cleans up after it."""
    return function(*arguments)
