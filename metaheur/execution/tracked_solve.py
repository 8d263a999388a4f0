"""The link between one solve, its folder and MLflow."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from metaheur.common.errors import warning_on_error
from metaheur.storage.journal import Journal
from metaheur.storage.records import Outcome, Snapshot
from metaheur.storage.solve_folder import SolveFolder
from metaheur.tracking import marker
from metaheur.tracking.delivery import Delivery, deliver_owed


class TrackedSolve:
    """Shows a solve in MLflow from its first snapshot on, and sends its record at the end."""

    def __init__(self, folder: SolveFolder, deliver: Callable[[Path, Journal], None]) -> None:
        """`deliver` sends the journal of a solve that was too short to be shown."""
        self.folder = folder
        self._deliver = deliver
        self._delivery: Delivery | None = None
        self._open_delivery = ExitStack()
        self.has_snapshot = False

    def report(self, snapshot: Snapshot) -> None:
        """Pass on how the search is getting on."""
        folder = self.folder
        if not self.has_snapshot:
            self.has_snapshot = True
            with warning_on_error("The run is not shown in MLflow while it goes on"):
                self._delivery = self._open_delivery.enter_context(Delivery(folder.workspace, folder.journal()))
                self._delivery.live.begin(folder.record_id, folder.job, parent=None)
        if self._delivery:
            self._delivery.live.report(folder.record_id, snapshot)

    def make_safe(self, outcome: Outcome) -> None:
        """Journal the run ahead of its files, and have the next command send it if this one is killed."""
        self.folder.write_record(outcome)
        marker.mark(self.folder.path)

    def close(self) -> None:
        """Send what the folder has kept, and give up its lock."""
        try:
            with warning_on_error("The run is not in MLflow yet"):
                self._send()
        finally:
            self.folder.close()

    def _send(self) -> None:
        folder = self.folder
        if self._delivery is None:
            if folder.is_journalled:
                self._deliver(folder.workspace, folder.journal())
            return
        with self._open_delivery:
            if folder.is_journalled:
                self._delivery.add(folder.record_id)
        if self._delivery.complete:
            deliver_owed(folder.workspace)
