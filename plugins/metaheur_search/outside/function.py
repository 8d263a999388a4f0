"""Calls a Python function on an instance, and scores the solutions that it returns or yields."""

import copy
import inspect
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from metaheur import Batch, InputError, InputFile, Problem, Run, suggestion
from metaheur_search.outside.alarm import BudgetSpent, call_interruptibly, ended_by_budget
from metaheur_search.outside.answers import from_object
from metaheur_search.outside.placeholders import LIMIT_OF, RUN_FACTS

_WAYS_PAST_THE_COUNT = ("instance", "file", "problem")
"""With any of these, a function can score solutions without our knowing."""

ARGUMENTS = (*_WAYS_PAST_THE_COUNT, "cost", "encoding", "maximize", *RUN_FACTS)


class Function:
    """A function with the user's parameters. Making one checks that they suit each other."""

    def __init__(self, function: Callable[..., Any], parameters: Mapping[str, Any]) -> None:
        self.function = function
        self.parameters = parameters
        self.name = getattr(function, "__name__", type(function).__name__)
        try:
            declared = inspect.signature(function).parameters.values()
        except (TypeError, ValueError):
            raise InputError(f"function should be file.py:name or a Python function, not {function!r:.60}") from None

        named = [each for each in declared if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)]
        self.names = {each.name for each in named}
        self.required = {each.name for each in named if each.default is each.empty}
        if any(each.kind is each.POSITIONAL_ONLY and each.default is each.empty for each in declared):
            raise InputError(f"{self.name} must take its arguments by name")

        takes_any = any(each.kind is each.VAR_KEYWORD for each in declared)
        for name in parameters:
            if name not in self.names and not takes_any:
                hint = suggestion(name, self.names.difference(ARGUMENTS))
                raise InputError(f"{self.name} has no argument {name}, so that parameter would have no effect. {hint}")
        for name in sorted(self.required - {*ARGUMENTS, *parameters}):
            raise InputError(
                f"the argument {name} of {self.name} has no value. Give one as the parameter {name}, or name the "
                f"argument for what it should get. {suggestion(name, ARGUMENTS)}"
            )

    def check_fit(self, problem: Problem) -> None:
        """Refuse a problem that cannot give the function what it names."""
        if "file" in self.required and problem.loaded_from.file is None:
            raise InputError(f"initializer: the argument file of {self.name} needs an instance that is a file")

    def solve(self, run: Run[Problem, Any], facts: Mapping[str, Any]) -> None:
        """Call the function until it ends or the budget does. The best that it gave in time is then the run's best."""
        for name in sorted(self.required & LIMIT_OF.keys() - facts.keys()):
            raise InputError(f"initializer: the argument {name} of {self.name} needs a budget of {LIMIT_OF[name]}")
        run.counts_evaluations = "cost" in self.names and self.names.isdisjoint(_WAYS_PAST_THE_COUNT)

        arguments = self._arguments(run, facts)
        try:
            with ended_by_budget(run):
                call_interruptibly(self._call, arguments, run)
        except SystemExit as ending:
            raise InputError(f"the function {self.name} called exit({ending.code!r})") from None

        if not run.trace and run.out_of_time:
            raise InputError(
                f"the function {self.name} gave no solution within {run.budget.seconds:g} s. "
                "If it returns only when its time is up, raise initializer.time_margin"
            )
        if not run.trace:
            raise InputError(f"the function {self.name} gave no solution")

    def _arguments(self, run: Run[Problem, Any], facts: Mapping[str, Any]) -> dict[str, Any]:
        problem = run.problem

        def cost(solution: Any) -> float:
            least_is_best = self._score(solution, run).cost.item()
            return -least_is_best if problem.maximize else least_is_best

        offered = {**facts, "problem": problem, "cost": cost, "encoding": run.encoding, "maximize": problem.maximize}
        if problem.loaded_from.file:
            offered["file"] = problem.loaded_from.file
        if "instance" in self.names:
            offered["instance"] = _own_copy(problem.loaded_from.data)

        arguments = {name: value for name, value in offered.items() if name in self.names}
        for name, value in self.parameters.items():
            arguments[name] = str(value.path) if isinstance(value, InputFile) else value
        return arguments

    def _call(self, arguments: dict[str, Any], run: Run[Problem, Any]) -> None:
        answer = self.function(**arguments)
        if isinstance(answer, Iterator):
            answer = self._follow(answer, run)
        if answer is not None:
            self._score(answer, run)

    def _follow(self, answers: Iterator[Any], run: Run[Problem, Any]) -> Any:
        """Score all that a generator yields, and return what it returns."""
        while True:
            try:
                answer = next(answers)
            except StopIteration as end:
                return end.value
            self._score(answer, run)

    def _score(self, answer: Any, run: Run[Problem, Any]) -> Batch:
        """Score a solution, unless it comes too late."""
        is_over_count = run.counts_evaluations and bool(run.trace) and not run.allowance(1)
        if run.out_of_time or run.is_stopped or is_over_count:
            raise BudgetSpent
        try:
            solution = from_object(run.problem, answer)
        except ValueError as error:
            raise InputError(
                f"the function {self.name} gave an invalid solution: {error}. It gave {answer!r:.80}"
            ) from None
        return run.evaluate(run.encoding.as_rows([solution]))


def _own_copy(data: Any) -> Any:
    """The problem shares its arrays with the data, so a function that edited them would change its own score."""
    if callable(data):
        return data
    return copy.deepcopy(data)
