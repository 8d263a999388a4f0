"""The placeholders of a command, such as {seed}, and what an outside solver is told of its run."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from metaheur import Problem, Run

_PLACEHOLDER = re.compile(r"\{\{(?P<escaped>[A-Za-z_][\w.-]*)\}\}|\{(?P<name>[A-Za-z_][\w.-]*)\}")
"""Other braces, such as those of JSON, mean nothing."""

LIMIT_OF = {
    "seconds": "seconds",
    "whole_seconds": "seconds",
    "milliseconds": "seconds",
    "evaluations": "evaluations",
    "iterations": "iterations",
}
"""The names by which a solver can ask for its budget, and the limit that each needs."""

RUN_FACTS = ("seed", "size", *LIMIT_OF)


def names_in(arguments: Iterable[Any]) -> set[str]:
    """The names of the placeholders in a command."""
    texts = [argument for argument in arguments if isinstance(argument, str)]
    return {match["name"] for text in texts for match in _PLACEHOLDER.finditer(text) if match["name"]}


def filled(argument: str, values: Mapping[str, Any]) -> str:
    """An argument with its placeholders replaced. It is done in one pass, so braces in a value stay as they are."""

    def replacement(match: re.Match[str]) -> str:
        if match["escaped"]:
            return f"{{{match['escaped']}}}"
        value = values[match["name"]]
        if isinstance(value, bool):
            return str(value).lower()
        return str(value)

    return _PLACEHOLDER.sub(replacement, argument)


def run_facts(run: Run[Problem, Any], time_margin: float) -> dict[str, Any]:
    """The values of `RUN_FACTS`, without the limits that the budget does not have."""
    budget = run.budget
    facts: dict[str, Any] = {"seed": run.seed, "size": run.encoding.size}
    if budget.evaluations is not None:
        facts["evaluations"] = budget.evaluations
    if budget.iterations is not None:
        facts["iterations"] = budget.iterations
    if budget.seconds is not None:
        seconds = round(budget.seconds * (1 - time_margin), 6)
        facts["seconds"] = seconds
        facts["whole_seconds"] = max(1, int(seconds))  # many programs take 0 for no limit
        facts["milliseconds"] = max(1, int(1000 * seconds))
    return facts
