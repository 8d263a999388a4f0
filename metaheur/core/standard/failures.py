"""Compiled code can raise only bare errors. These are the walk's, each with the words that Python then finds for it."""

from collections.abc import Sequence
from typing import Any

from metaheur.core.scores import scored_batch, shown
from metaheur.core.standard.deltas import Deltas, arguments
from metaheur.core.standard.records import CURRENT, EXPECTED, LAST_TRIED, kind_of, unpacked


class CallFailedError(Exception):
    """The cost or the constraints raised an error, or gave no valid number, on `Walk.candidate`."""


class DeltaFailedError(Exception):
    """A delta function raised an error, or gave no valid number, on the move that was tried last."""


class DeltaDisagreesError(Exception):
    """The deltas of the moves that were made do not add up to the change in cost."""


def failed_call(problem: Any, walk: Any) -> Exception:
    """Score the candidate from Python, which raises the function's own error, or names what is wrong with its value."""
    scored_batch(problem, walk.candidate[None].copy())
    return ValueError(f"the cost or a constraint was NaN once, but not again, for the solution {shown(walk.candidate)}")


def failed_delta(walk: Any, names: Sequence[str], deltas: Deltas) -> Exception:
    """Call the delta function from Python, which raises its own error if it has one."""
    name, numbers = _move_to(walk, LAST_TRIED, names)
    change = deltas[name](walk.current, *numbers)
    return ValueError(f"the delta {_as_call(name, numbers)} is {change}, for the solution {shown(walk.current)}")


def wrong_delta(walk: Any, names: Sequence[str]) -> Exception:
    """Name the delta that disagrees with the cost, if only one was made since the two last agreed."""
    state = walk.state[0]
    unverified = state.deltas_applied - state.deltas_verified
    culprit = f"one of the last {unverified:,} deltas"
    if unverified == 1:
        culprit = f"the delta {_as_call(*_move_to(walk, EXPECTED, names))}"

    expected = state.sign * walk.scores[EXPECTED].cost
    actual = state.sign * walk.scores[CURRENT].cost
    return ValueError(
        f"{culprit} is wrong: by the deltas the objective is now {expected:.15g}, but by the cost {actual:.15g}. "
        "A delta is the objective after the move, minus the objective before. "
        f"The move led to the solution {shown(walk.current)}"
    )


def _move_to(walk: Any, row: int, names: Sequence[str]) -> tuple[str, list[int]]:
    """The name and the arguments of the move that led to a row of the scores."""
    score = walk.scores[row]
    move = (score.first, score.second, score.packed)
    name = names[kind_of(move)]
    return name, arguments(name, unpacked(move))


def _as_call(name: str, numbers: list[int]) -> str:
    return f"{name}(solution, {', '.join(map(str, numbers))})"
