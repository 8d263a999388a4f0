"""Swaps, scored in constant time for symmetric and asymmetric matrices alike."""

from typing import NamedTuple

import numpy as np

from metaheur import Floats, Ints, Move, Stream, below, inline, kernel, unsigned


class Matrices(NamedTuple):
    a: Floats
    b: Floats
    a_transposed: Floats
    b_transposed: Floats
    symmetric: bool


def new_matrices(a: Floats, b: Floats) -> Matrices:
    """Where one matrix is symmetric, the other can be made so without changing any cost. That halves the work."""
    if symmetric := bool((a == a.T).all() or (b == b.T).all()):
        a, b = (a + a.T) / 2, (b + b.T) / 2
    return Matrices(a.copy(), b.copy(), a.T.copy(), b.T.copy(), symmetric)


@kernel(allocates=False)
def cost_of(a: Floats, b: Floats, assignment: Ints) -> float:
    for location in assignment:
        if not 0 <= location < len(a):
            raise ValueError("an assignment uses a location that does not exist")
    cost = 0.0
    for i in range(len(a)):
        row, from_row = b[assignment[i]], 0.0
        for k in range(len(a)):
            from_row += a[i, k] * row[unsigned(assignment[k])]
        cost += from_row
    return cost


class Swaps(NamedTuple):
    matrices: Matrices
    location: Ints
    load_at: Floats
    """load_at[i, l] is what facility i would cost at location l, with all others where they are."""
    cost: Floats
    change: Floats

    @inline
    def load(self, solution: Ints) -> None:
        m = self.matrices
        for i in range(len(solution)):
            self.location[i] = solution[i]
            for place in range(len(solution)):
                self.load_at[i, place] = 0.0
        for k in range(len(solution)):
            _add_outer(self.load_at, m.a_transposed[k], m.b_transposed[solution[k]], 2.0 if m.symmetric else 1.0)
            if not m.symmetric:
                _add_outer(self.load_at, m.a[k], m.b[solution[k]], 1.0)
        self.cost[0] = 0.0
        for i in range(len(solution)):
            self.cost[0] += self.load_at[i, solution[i]] / 2

    @inline
    def store(self, solution: Ints) -> None:
        for i in range(len(solution)):
            solution[i] = self.location[i]

    @inline
    def standing(self) -> tuple[float, float]:
        return 0.0, self.cost[0]

    @inline
    def draw(self, stream: Stream) -> Move:
        r, s = below(stream, len(self.location)), below(stream, len(self.location) - 1)
        return r, s + (s >= r), 0

    @inline
    def delta(self, move: Move) -> float:
        r, s = unsigned(move[0]), unsigned(move[1])
        u, v, a, b, at = (
            unsigned(self.location[r]),
            unsigned(self.location[s]),
            self.matrices.a,
            self.matrices.b,
            self.load_at,
        )
        mutual = (a[r, r] + a[s, s] - a[r, s] - a[s, r]) * (b[u, u] + b[v, v] - b[u, v] - b[v, u])
        return at[r, v] + at[s, u] - at[r, u] - at[s, v] + mutual

    @inline
    def allows(self, move: Move) -> bool:
        return True

    @inline
    def apply(self, move: Move) -> None:
        r, s, m = move[0], move[1], self.matrices
        u, v = self.location[r], self.location[s]
        self.cost[0] += self.delta(move)
        for a, b in ((m.a, m.b), (m.a_transposed, m.b_transposed)):
            for i in range(len(a)):
                self.change[0, i], self.change[1, i] = a[r, i] - a[s, i], b[v, i] - b[u, i]
            _add_outer(self.load_at, self.change[0], self.change[1], 2.0 if m.symmetric else 1.0)
            if m.symmetric:
                break
        self.location[r], self.location[s] = v, u

    @inline
    def adapt(self) -> None:
        """An assignment has no constraints, and so no penalties."""


def new_swaps(matrices: Matrices) -> Swaps:
    size = len(matrices.a)
    return Swaps(matrices, np.zeros(size, np.int32), np.zeros((size, size)), np.zeros(1), np.zeros((2, size)))


@kernel(allocates=False)
def _add_outer(matrix: Floats, column: Floats, row: Floats, times: float) -> None:
    for i in range(len(column)):
        factor = times * column[i]
        if factor != 0:
            for k in range(len(row)):
                matrix[i, k] += factor * row[k]
