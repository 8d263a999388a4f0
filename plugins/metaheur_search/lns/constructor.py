"""The constructor of adaptive large neighbourhood search (Ropke and Pisinger)."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from metaheur import Batch, Constructor, Incumbent, InputError, Operator, Problem, Run, Solutions, param, slot
from metaheur_search.lns.checking import checked_items, checked_solution
from metaheur_search.lns.operators import DestroyOperator, RebuildOperator
from metaheur_search.lns.roulette import Roulette

_MOST_SOLUTIONS_REMEMBERED = 200_000


class WeightedIncumbent(Incumbent):
    """The memory of a large neighbourhood search: its incumbent, and the weights of its operators."""

    def __init__(self, solution: Batch) -> None:
        super().__init__(solution)
        self.operator_weights: dict[str, float] = {}
        """The probability with which each operator is now chosen, by names such as `destroy.random`."""


class _Attempt(NamedTuple):
    """The operators of an iteration, and the (violation, cost) of the incumbent and the best solution before it."""

    destroy: int
    rebuild: int
    incumbent_key: tuple[float, float]
    best_key: tuple[float, float]


class DestroyRebuild(Constructor[WeightedIncumbent]):
    """Removes some items of the incumbent and puts them back, with operators that are chosen more if they succeed."""

    destroy: list[DestroyOperator] = slot(
        ["random", "segment", "related", "unsettled"], "The operators that choose which items to remove."
    )
    rebuild: list[RebuildOperator] = slot(["greedy", "exhaustive"], "The operators that put them back.")
    segment: int = param(
        20, "Number of iterations between two updates of the weights.", ge=1, tune=(5, 200), log=True, varies=True
    )
    reaction: float = param(
        0.2,
        "The share of a weight that an update replaces by the operator's mean reward. With 0, weights stay equal.",
        ge=0,
        le=1,
        tune=(0, 0.8),
        varies=True,
    )
    best_reward: float = param(33, "The reward for a new best solution.", ge=0, le=1e9, varies=True)
    better_reward: float = param(
        9, "The reward for an incumbent that is new to the search, and better than the last.", ge=0, le=1e9, varies=True
    )
    accepted_reward: float = param(
        13, "The reward for an incumbent that is new to the search, and worse than the last.", ge=0, le=1e9, varies=True
    )

    def check_fit(self, problem: Problem) -> None:
        for kind in ("destroy", "rebuild"):
            if not getattr(self, kind):
                raise InputError(f"{kind}: needs at least one operator")

    def start(self, run: Run[Problem, WeightedIncumbent]) -> None:
        run.memory = WeightedIncumbent(run.best)
        self._names = {"destroy": _distinct_names(self.destroy), "rebuild": _distinct_names(self.rebuild)}
        self._wheels = {kind: Roulette(len(names)) for kind, names in self._names.items()}
        self._visited = {hash(run.memory.members.solutions.tobytes())}
        self._attempt: _Attempt | None = None
        self._attempts_in_segment = 0
        self._publish_weights(run)

    def build(self, run: Run[Problem, WeightedIncumbent]) -> Solutions:
        self._learn_from_last_attempt(run)
        incumbent = run.memory.members
        if not run.allowance(1):
            return incumbent.solutions.copy()

        destroy = self._wheels["destroy"].spin(run.rng)
        rebuild = self._wheels["rebuild"].spin(run.rng)
        self._attempt = _Attempt(destroy, rebuild, incumbent.key(), run.best_key)

        items = incumbent.solutions[0, : run.encoding.size]
        returned = self.destroy[destroy].destroy(items.copy(), run)
        removed = checked_items(returned, run.encoding.size, f"destroy: {self._names['destroy'][destroy]} returned")
        returned = self.rebuild[rebuild].rebuild(items.copy(), removed, run)
        solution = checked_solution(returned, run, f"rebuild: {self._names['rebuild'][rebuild]} returned")
        return solution[None].copy()  # the operator may keep its array, and later parts edit this one

    def finish(self, run: Run[Problem, WeightedIncumbent]) -> None:
        self._learn_from_last_attempt(run)
        for name, weight in run.memory.operator_weights.items():
            run.metrics[f"weight.{name}"] = weight

    def _learn_from_last_attempt(self, run: Run[Problem, WeightedIncumbent]) -> None:
        """The outcome is read from the memory, so that any repair, local search and update may come between."""
        attempt = self._attempt
        if attempt is None:
            return
        self._attempt = None
        reward = self._reward(attempt, run)
        self._wheels["destroy"].reward(attempt.destroy, reward)
        self._wheels["rebuild"].reward(attempt.rebuild, reward)

        self._attempts_in_segment += 1
        if self._attempts_in_segment >= self.segment:
            self._attempts_in_segment = 0
            for wheel in self._wheels.values():
                wheel.end_segment(self.reaction)
            self._publish_weights(run)

    def _reward(self, attempt: _Attempt, run: Run[Problem, WeightedIncumbent]) -> float:
        incumbent = run.memory.members
        is_new = self._visit(incumbent.solutions)
        if run.best_key < attempt.best_key:
            return self.best_reward
        if is_new and incumbent.key() < attempt.incumbent_key:
            return self.better_reward
        if is_new and incumbent.key() > attempt.incumbent_key:
            return self.accepted_reward
        return 0.0

    def _visit(self, solution: Solutions) -> bool:
        """Remember a solution, and say whether it is new."""
        fingerprint = hash(solution.tobytes())
        if fingerprint in self._visited:
            return False
        if len(self._visited) >= _MOST_SOLUTIONS_REMEMBERED:
            self._visited.clear()
        self._visited.add(fingerprint)
        return True

    def _publish_weights(self, run: Run[Problem, WeightedIncumbent]) -> None:
        for kind, wheel in self._wheels.items():
            total = sum(wheel.weights)
            for name, weight in zip(self._names[kind], wheel.weights, strict=True):
                run.memory.operator_weights[f"{kind}.{name}"] = weight / total


def _distinct_names(operators: Sequence[Operator]) -> list[str]:
    """An operator that is listed again, as with other parameters, gets a number: `random`, `random-2`."""
    seen: Counter[str] = Counter()
    names = []
    for operator in operators:
        name = vars(type(operator)).get("label", type(operator).__name__)
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name}-{seen[name]}")
    return names
