"""The crossover and the mutation that suit any encoding."""

from typing import Any, ClassVar

import numpy as np

from metaheur import Bits, Encoding, Groupings, InputError, Integers, Permutations, Reals, Solutions, Tours
from metaheur_search.evolution.guards import crossed, mutated
from metaheur_search.evolution.operators import (
    AnyRun,
    BatchCrossover,
    BatchMutation,
    CrossoverOperator,
    MutationOperator,
)
from metaheur_search.evolution.order_crossovers import OrderCrossover, PartiallyMappedCrossover
from metaheur_search.evolution.order_mutations import InsertMutation, InversionMutation, SwapMutation
from metaheur_search.evolution.value_crossovers import SimulatedBinaryCrossover, UniformCrossover
from metaheur_search.evolution.value_mutations import (
    BitFlipMutation,
    CreepMutation,
    PolynomialMutation,
    ResetMutation,
)

# These go by the exact class, since a subclass may have rules that only its own methods keep.
_CROSSOVERS: dict[type, type[CrossoverOperator]] = {
    Permutations: PartiallyMappedCrossover,
    Tours: OrderCrossover,
    Bits: UniformCrossover,
    Groupings: UniformCrossover,
    Integers: UniformCrossover,
    Reals: SimulatedBinaryCrossover,
}
_MUTATIONS: dict[type, list[type[MutationOperator]]] = {
    Permutations: [InsertMutation, SwapMutation],
    Tours: [InversionMutation, InsertMutation],
    Bits: [BitFlipMutation],
    Groupings: [ResetMutation, SwapMutation],
    Integers: [CreepMutation, ResetMutation],
    Reals: [PolynomialMutation],
}


class StandardCrossover(BatchCrossover):
    """The usual crossover of a bundled encoding, or the method `cross` of any other."""

    def check_fit(self, problem: Any) -> None:
        if not offers(problem, "cross"):
            raise InputError("crossover: the problem's encoding has no `cross`. Name another, or null for none")

    def start(self, run: AnyRun) -> None:
        encoding = run.encoding
        self.operator = _CROSSOVERS.get(type(encoding), EncodingCrossover)()
        if isinstance(encoding, Groupings) and encoding.interchangeable:
            self.operator = EncodingCrossover()  # which hands on whole groups

    def cross_rows(self, first: Solutions, second: Solutions, run: AnyRun) -> Solutions:
        return crossed(self.operator, first, second, run)


class StandardMutation(BatchMutation):
    """One of the usual mutations of a bundled encoding, at random, or the method `mutate` of any other."""

    def check_fit(self, problem: Any) -> None:
        if not can_mutate(problem):
            raise InputError(
                "mutation: the problem's encoding has neither `mutate` nor `moves`. Name another, or null for none"
            )

    def start(self, run: AnyRun) -> None:
        self.operators = [operator() for operator in _MUTATIONS.get(type(run.encoding), [EncodingMutation])]

    def mutate_rows(self, solutions: Solutions, run: AnyRun) -> Solutions:
        choices = run.rng.integers(len(self.operators), size=len(solutions))
        mutants = np.empty_like(solutions)
        for choice, operator in enumerate(self.operators):
            rows = np.flatnonzero(choices == choice)
            if len(rows):
                mutants[rows] = mutated(operator, solutions[rows], run)
        return mutants


class EncodingCrossover(CrossoverOperator):
    """The encoding's own method `cross`."""

    name_in_errors: ClassVar[str] = "`cross` of the encoding"

    def cross(self, first: Solutions, second: Solutions, run: AnyRun) -> Solutions:
        return run.encoding.cross(first, second, run.rng)


class EncodingMutation(MutationOperator):
    """The encoding's own method `mutate`."""

    name_in_errors: ClassVar[str] = "`mutate` of the encoding"

    def mutate(self, solution: Solutions, run: AnyRun) -> Solutions:
        return run.encoding.mutate(solution, run.rng)


def offers(problem: Any, method: str) -> bool:
    """Whether the problem's encoding has an optional method.

    The problem's attribute `encoding` may be something else, such as a file's. Its solutions are then given in
    shorthand, which stands for a bundled encoding with all the methods.
    """
    encoding = problem.encoding
    return not isinstance(encoding, Encoding) or encoding.offers(method)


def can_mutate(problem: Any) -> bool:
    """Whether `Encoding.mutate` works on this problem."""
    return offers(problem, "mutate") or offers(problem, "moves")
