"""The swap neighbourhood of an assignment, which scores a swap in constant time, for any two matrices.

In the formulas, A holds the flows between facilities and B the distances between locations. Facility i is at location
p[i]. A swap exchanges the locations of the facilities r and s, which are u = p[r] and v = p[s].
"""

from typing import NamedTuple

import numpy as np

from metaheur import Floats, Ints, Move, Stream, below, inline, kernel, unsigned


class Matrices(NamedTuple):
    """The matrices A and B, with copies of their transposes so that kernels can read a column as fast as a row."""

    a: Floats
    b: Floats
    a_transposed: Floats
    b_transposed: Floats
    symmetric: bool
    """Whether both matrices are symmetric."""


def new_matrices(a: Floats, b: Floats) -> Matrices:
    """Prepare an instance's matrices for the kernels.

    Where one matrix is symmetric, the other can be made so without changing any cost. That halves the work.
    """
    symmetric = np.array_equal(a, a.T) or np.array_equal(b, b.T)
    if symmetric:
        a = (a + a.T) / 2
        b = (b + b.T) / 2
    return Matrices(a.copy(), b.copy(), a.T.copy(), b.T.copy(), symmetric)


@kernel(allocates=False)
def cost_of(a: Floats, b: Floats, assignment: Ints) -> float:
    """Return the cost Σ A[i, k] · B[p[i], p[k]] of an assignment p."""
    size = len(a)
    for location in assignment:
        if not 0 <= location < size:
            raise ValueError("an assignment uses a location that does not exist")

    cost = 0.0
    for i in range(size):
        distances = b[assignment[i]]
        row_cost = 0.0
        for k in range(size):
            row_cost += a[i, k] * distances[unsigned(assignment[k])]
        cost += row_cost
    return cost


class Swaps(NamedTuple):
    """The neighbourhood in which the move (r, s, 0) swaps the locations of the facilities r and s."""

    matrices: Matrices
    location: Ints
    """The current assignment p."""
    cost_at: Floats
    """cost_at[i, l] is what the flows from and to facility i would cost at location l, if no other facility moved."""
    cost: Floats
    """The current cost. It is an array of one, since a tuple's fields cannot be set."""
    flow_change: Floats
    """Scratch space for `apply`."""
    distance_change: Floats
    """Scratch space for `apply`."""

    @inline
    def load(self, solution: Ints) -> None:
        size = len(solution)
        for facility in range(size):
            self.location[facility] = solution[facility]
            for location in range(size):
                self.cost_at[facility, location] = 0.0

        # cost_at[i, l] = Σ over k of A[i, k] · B[l, p[k]] + A[k, i] · B[p[k], l]. With symmetry, the two are equal.
        matrices = self.matrices
        for facility in range(size):
            location = solution[facility]
            flows_in = matrices.a_transposed[facility]
            distances_in = matrices.b_transposed[location]
            _add_outer_product(self.cost_at, flows_in, distances_in, _directions_at_once(matrices))
            if not matrices.symmetric:
                _add_outer_product(self.cost_at, matrices.a[facility], matrices.b[location], 1.0)

        self.cost[0] = 0.0
        for facility in range(size):
            self.cost[0] += self.cost_at[facility, solution[facility]] / 2  # each flow counts at both of its ends

    @inline
    def store(self, solution: Ints) -> None:
        for facility in range(len(solution)):
            solution[facility] = self.location[facility]

    @inline
    def standing(self) -> tuple[float, float]:
        return 0.0, self.cost[0]

    @inline
    def draw(self, stream: Stream) -> Move:
        size = len(self.location)
        r = below(stream, size)
        s = below(stream, size - 1)
        s += s >= r  # skips r, without a branch that would be mispredicted half the time
        return r, s, 0

    @inline
    def delta(self, move: Move) -> float:
        r = unsigned(move[0])
        s = unsigned(move[1])
        u = unsigned(self.location[r])
        v = unsigned(self.location[s])
        a = self.matrices.a
        b = self.matrices.b
        cost_at = self.cost_at

        # `cost_at` takes each facility to move alone. The product corrects that for the flows among r and s.
        moving_alone = cost_at[r, v] + cost_at[s, u] - cost_at[r, u] - cost_at[s, v]
        mutual_flow = a[r, r] + a[s, s] - a[r, s] - a[s, r]
        mutual_distance = b[u, u] + b[v, v] - b[u, v] - b[v, u]
        return moving_alone + mutual_flow * mutual_distance

    @inline
    def allows(self, move: Move) -> bool:
        return True

    @inline
    def apply(self, move: Move) -> None:
        r, s, _ = move
        self.cost[0] += self.delta(move)

        matrices = self.matrices
        _update_cost_at(self, matrices.a, matrices.b, r, s)
        if not matrices.symmetric:
            _update_cost_at(self, matrices.a_transposed, matrices.b_transposed, r, s)

        location = self.location
        location[r], location[s] = location[s], location[r]

    @inline
    def adapt(self) -> None:
        """An assignment has no constraints, and so no penalties."""


def new_swaps(matrices: Matrices) -> Swaps:
    """Make a swap neighbourhood, which holds no assignment until one is loaded."""
    size = len(matrices.a)
    return Swaps(
        matrices,
        location=np.zeros(size, np.int32),
        cost_at=np.zeros((size, size)),
        cost=np.zeros(1),
        flow_change=np.zeros(size),
        distance_change=np.zeros(size),
    )


@inline
def _directions_at_once(matrices: Matrices) -> float:
    """With symmetric matrices, the flows in one direction stand for those in both."""
    if matrices.symmetric:
        return 2.0
    return 1.0


@inline
def _update_cost_at(swaps: Swaps, a: Floats, b: Floats, r: int, s: int) -> None:
    """For the coming swap, add (A[r, i] − A[s, i]) · (B[v, l] − B[u, l]) to each cost_at[i, l]."""
    u = swaps.location[r]
    v = swaps.location[s]
    for index in range(len(a)):
        swaps.flow_change[index] = a[r, index] - a[s, index]
        swaps.distance_change[index] = b[v, index] - b[u, index]
    directions = _directions_at_once(swaps.matrices)
    _add_outer_product(swaps.cost_at, swaps.flow_change, swaps.distance_change, directions)


@kernel(allocates=False)
def _add_outer_product(matrix: Floats, column: Floats, row: Floats, times: float) -> None:
    for i in range(len(column)):
        factor = times * column[i]
        if factor != 0:  # flows are often sparse
            for k in range(len(row)):
                matrix[i, k] += factor * row[k]
