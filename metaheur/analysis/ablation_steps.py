"""The steps from the start to the winner, each with what it gained."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypedDict

from metaheur.analysis.gain import percent_text
from metaheur.analysis.paired_runs import PairedRuns, Records
from metaheur.common.text import listed

_MOST_NAMED_STEPS = 3
_MOST_NAMED_PARAMETERS = 3


class Credit(TypedDict):
    """What some parameters gained together, with its 95% interval."""

    parameters: list[str]
    gain: float
    low: float
    high: float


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
        "enabled_by": dict[str, int],
        "with_enabled": Credit | None,
    },
)
"""A step. If it changes several `parameters`, `parameter` joins their names, and `from` and `to` map them to values."""


class Change(NamedTuple):
    """A parameter that gets the winner's value. `old` is None if it did not apply before."""

    name: str
    old: Any
    new: Any


class _Source(NamedTuple):
    name: str
    gain: float
    low: float
    high: float


def measure_steps(
    changes: Sequence[Sequence[Change]], runs: Sequence[Records], enabled_by: Mapping[str, int] | None = None
) -> list[AblationStep]:
    """Measure each step. `runs` has the runs of the start, and then those of the configuration after each step.

    `enabled_by` has the number of the step, from 1, with which a parameter begins to apply.
    """
    enabled_by = enabled_by or {}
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
                "enabled_by": {name: enabled_by[name] for name in new if name in enabled_by},
                "with_enabled": None,
            }
        )

    for family in _families(steps):
        joint = paired.joint_gain([(runs[index], runs[index + 1]) for index in family])
        names = [name for index in family for name in steps[index]["parameters"]]
        steps[family[0]]["with_enabled"] = Credit(parameters=names, gain=joint.mean, low=joint.low, high=joint.high)
    return steps


def _families(steps: list[AblationStep]) -> list[list[int]]:
    """The indices of each step that enables later ones, and of those. A choice may pay only once they are made."""
    head_of = list(range(len(steps)))
    for index, step in enumerate(steps):
        for number in step["enabled_by"].values():
            if len(step["parameters"]) > 1 and steps[number - 1]["low"] > 0:
                continue  # the choice stands by itself, and a shared step would blur its credit
            first, second = sorted((head_of[index], head_of[number - 1]))
            head_of = [first if head == second else head for head in head_of]
    families = [[index for index, head in enumerate(head_of) if head == own] for own in range(len(steps))]
    return [family for family in families if len(family) > 1]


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

    sources = _sources(steps)
    gaining = [source for source in sources if source.low > 0]
    losing = [source for source in sources if source.high < 0]
    sentences = []
    if gaining and helped:
        sentences.append(f"The gain came from {_listed(gaining)}.")
    elif gaining:
        sentences.append(f"On the way from the start, a gain came from {_listed(gaining)}.")
    elif helped:
        sentences.append("No single step from the start was shown to gain.")
    if losing:
        sentences.append(f"A loss came from {_listed(losing)}.")
    if gaining and len(gaining) + len(losing) < len(sources):
        sentences.append("No other step was shown to gain.")
    return [" ".join(sentences)] if sentences else []


def _sources(steps: list[AblationStep]) -> list[_Source]:
    """Each step, except that a choice and the parameters that it enables are one source."""
    sources = []
    credited: set[str] = set()
    for step in steps:
        joint = step["with_enabled"]
        if joint:
            credited.update(joint["parameters"])
            later = joint["parameters"][len(step["parameters"]) :]
            others = " and ".join(later) if len(later) < _MOST_NAMED_PARAMETERS else f"{len(later)} other parameters"
            sources.append(_Source(f"{step_name(step)} with {others}", joint["gain"], joint["low"], joint["high"]))
        elif credited.isdisjoint(step["parameters"]):
            sources.append(_Source(step_name(step), step["gain"], step["low"], step["high"]))
    return sources


def _alone_or_all(values: dict[str, Any]) -> Any:
    if len(values) == 1:
        return next(iter(values.values()))
    return values


def _listed(sources: list[_Source]) -> str:
    largest_first = sorted(sources, key=lambda source: -abs(source.gain))
    named = [f"{source.name} ({percent_text(source.gain)}%)" for source in largest_first[:_MOST_NAMED_STEPS]]
    others = largest_first[_MOST_NAMED_STEPS:]
    if others:
        named.append(f"{len(others)} more ({percent_text(sum(source.gain for source in others))}%)")
    return listed(named)
