"""The steps from the start to the winner, each with what it gained."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypedDict

from metaheur.analysis.gain import percent_text
from metaheur.analysis.paired_runs import PairedRuns, Records

_MOST_NAMED_STEPS = 3
_MOST_NAMED_PARAMETERS = 3

AblationStep = TypedDict(
    "AblationStep",
    {
        "parameter": str,
        "parameters": list[str],
        "from": Any,
        "to": Any,
        "gain": float,
        "low": float,
        "high": float,
        "cumulative": float,
    },
)
"""A step. If it changes several `parameters`, `parameter` joins their names, and `from` and `to` map them to values."""


class Change(NamedTuple):
    """A parameter that gets the winner's value. `old` is None if it did not apply before."""

    name: str
    old: Any
    new: Any


def measure_steps(changes: Sequence[Sequence[Change]], runs: Sequence[Records]) -> list[AblationStep]:
    """Measure each step. `runs` has the runs of the start, and then those of the configuration after each step."""
    paired = PairedRuns(runs[0])
    steps: list[AblationStep] = []
    cumulative = 0.0
    for changed, before, after in zip(changes, runs[:-1], runs[1:], strict=True):
        estimate = paired.gain(before, after)
        cumulative += estimate.mean
        old = {change.name: change.old for change in changed}
        new = {change.name: change.new for change in changed}
        steps.append(
            {
                "parameter": ", ".join(new),
                "parameters": list(new),
                "from": _alone_or_all(old),
                "to": _alone_or_all(new),
                "gain": estimate.mean,
                "low": estimate.low,
                "high": estimate.high,
                "cumulative": cumulative,
            }
        )
    return steps


def changes_of(step: AblationStep) -> list[Change]:
    """Return what a step changes."""
    if len(step["parameters"]) == 1:
        return [Change(step["parameter"], step["from"], step["to"])]
    return [Change(name, step["from"][name], step["to"][name]) for name in step["parameters"]]


def step_name(step: AblationStep) -> str:
    """Name a step by its parameters, or by their number if they are many."""
    names = step["parameters"]
    if len(names) == 1:
        return names[0]
    if len(names) > _MOST_NAMED_PARAMETERS:
        return f"{len(names)} parameters together"
    return f"{' and '.join(names)} together"


def sources_of_gain(steps: list[AblationStep], helped: bool) -> list[str]:
    """Say which steps are shown to gain, and which to lose. `helped` is whether the whole way is shown to gain."""
    if len(steps) == 1 and len(steps[0]["parameters"]) == 1:
        return [f"The only change is that of {steps[0]['parameter']}."]
    if len(steps) < 2:
        return []

    gaining = [step for step in steps if step["low"] > 0]
    losing = [step for step in steps if step["high"] < 0]
    sentences = []
    if gaining and helped:
        sentences.append(f"The gain came from {_listed(gaining)}.")
    elif gaining:
        sentences.append(f"On the way from the start, a gain came from {_listed(gaining)}.")
    elif helped:
        sentences.append("No single step from the start was shown to gain.")
    if losing:
        sentences.append(f"A loss came from {_listed(losing)}.")
    if gaining and len(gaining) + len(losing) < len(steps):
        sentences.append("No other step was shown to gain.")
    return [" ".join(sentences)] if sentences else []


def _alone_or_all(values: dict[str, Any]) -> Any:
    if len(values) == 1:
        return next(iter(values.values()))
    return values


def _listed(steps: list[AblationStep]) -> str:
    largest_first = sorted(steps, key=lambda step: -abs(step["gain"]))
    named = [f"{step_name(step)} ({percent_text(step['gain'])}%)" for step in largest_first[:_MOST_NAMED_STEPS]]
    others = largest_first[_MOST_NAMED_STEPS:]
    if others:
        named.append(f"{len(others)} more ({percent_text(sum(step['gain'] for step in others))}%)")
    *leading, last = named
    if not leading:
        return last
    return f"{', '.join(leading)} and {last}"
