"""Holds back a run's warnings in a worker, so that they can travel with its outcome."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

_MOST_HELD = 100

log = logging.getLogger("metaheur")


@contextmanager
def held_warnings(warnings: list[str]) -> Iterator[None]:
    """Add each distinct warning to the list, in place of showing it. Past a limit, they are shown as usual."""

    def is_shown(record: logging.LogRecord) -> bool:
        if record.levelno != logging.WARNING or len(warnings) == _MOST_HELD:
            return True
        message = record.getMessage()
        if message not in warnings:
            warnings.append(message)
        return False

    log.addFilter(is_shown)
    try:
        yield
    finally:
        log.removeFilter(is_shown)
