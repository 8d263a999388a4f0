"""Takes snapshots of a long run, from a thread beside it. So the loop does nothing for them, however slow it is."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from metaheur.core.result import thin
from metaheur.core.run import Run
from metaheur.storage.records import Snapshot
from metaheur.tracking.translation import curve_key, history_of

FIRST_SECONDS = 3.0
"""A run that ends sooner has no snapshot."""
_GROWTH = 1.05
"""Each pause is this much longer than the last, so that a run of days does not fill MLflow."""
_LONGEST_PAUSE_SECONDS = 60.0
_POINTS_A_SNAPSHOT = 10

Report = Callable[[Snapshot], None]
"""A function that takes a snapshot on its way to MLflow. It does not wait for MLflow."""


@contextmanager
def taking_snapshots(run: Run, started: float, report: Report | None, first_seconds: float | None) -> Iterator[None]:
    """Call `report` now and then while the block lasts, and never after it. With a None, this does nothing."""
    if report is None or first_seconds is None:
        yield
        return

    has_ended = threading.Event()

    def keep_reporting() -> None:
        reader = _Reader(run, started)
        pause = first_seconds
        while not has_ended.wait(pause):
            report(reader.snapshot())
            pause = min(pause * _GROWTH, _LONGEST_PAUSE_SECONDS)

    thread = threading.Thread(target=keep_reporting, daemon=True)
    thread.start()
    try:
        yield
    finally:
        has_ended.set()
        thread.join()


class _Reader:
    """Reads what a run has added since the last time. It copies each list first, since the search goes on."""

    def __init__(self, run: Run, started: float) -> None:
        self._run = run
        self._started = started
        self._last_steps: dict[str, int] = {}

    def snapshot(self) -> Snapshot:
        histories = {"best_objective": self._best_objectives()}
        for name, points in self._run.curves.copy().items():
            histories[curve_key(name, taken=histories)] = history_of(points.copy())

        news = {}
        for key, history in histories.items():
            last_step = self._last_steps.get(key, -1)
            new_points = [(step, value) for step, value in history.items() if step > last_step]
            if new_points:
                news[key] = dict(thin(new_points, _POINTS_A_SNAPSHOT))
                self._last_steps[key] = max(news[key])
        return Snapshot(self._started, news)

    def _best_objectives(self) -> dict[int, float]:
        """The improvements, and then the best once more at the present step, so that stagnation shows."""
        settled = self._run.evaluations - 1  # the last evaluation may yet prove to be an improvement
        trace = self._run.trace.copy()
        if trace and settled > trace[-1].evaluations:
            trace.append(trace[-1]._replace(evaluations=settled))
        return {point.evaluations: point.objective for point in trace if math.isfinite(point.objective)}
