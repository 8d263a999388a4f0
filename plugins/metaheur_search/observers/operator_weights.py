"""The observer of an adaptive search's preferences among its operators."""

from typing import Any

from metaheur import Gauge, Run


class OperatorWeights(Gauge):
    """Logs `weight.NAME` for each operator of a search that adapts their weights.

    It reads `run.memory.operator_weights`, a mapping of names to weights.
    """

    applies_to = "searches that weigh their operators"

    def measure(self, run: Run[Any, Any]) -> dict[str, float] | None:
        weights = getattr(run.memory, "operator_weights", None)
        if not weights:
            return None
        return {f"weight.{name}": weight for name, weight in weights.items()}
