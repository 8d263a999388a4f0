"""Turns the parts of an entry into MLflow's own objects. This runs in the client process."""

from mlflow.entities import Metric, Param, RunTag

from metaheur.tracking.entry import Heading


def as_metrics(curves: dict[str, dict[int, float]], heading: Heading) -> list[Metric]:
    """Every point of the curves, as MLflow takes it."""
    time = milliseconds(heading.written)
    return [Metric(key, value, time, step) for key, curve in curves.items() for step, value in curve.items()]


def new_points(curve: dict[int, float], known: dict[int, float]) -> dict[int, float]:
    """The points at steps that have none yet. The last also counts as new if its value has changed."""
    new = {step: value for step, value in curve.items() if step not in known}
    if curve:
        last = max(curve)
        if known.get(last) != curve[last]:
            new[last] = curve[last]
    return new


def as_params(params: dict[str, str]) -> list[Param]:
    """The params as MLflow takes them."""
    return [Param(key, value) for key, value in params.items()]


def as_tags(tags: dict[str, str]) -> list[RunTag]:
    """The tags as MLflow takes them."""
    return [RunTag(key, value) for key, value in tags.items()]


def milliseconds(seconds: float) -> int:
    """A time as MLflow takes it."""
    return int(seconds * 1000)
