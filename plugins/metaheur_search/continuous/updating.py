"""What the updates of the searches that restart have in common."""

from typing import Any

from metaheur import Batch, Run


def tell_memory(batch: Batch, run: Run[Any, Any]) -> None:
    """Let the run's search learn from a batch, and report its restarts. The first one means that it has converged."""
    run.memory.tell(batch, run)
    run.converged = run.memory.restarts > 0
    run.metrics["restarts"] = run.memory.restarts
