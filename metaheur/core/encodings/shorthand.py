"""Finds a problem's encoding, which it may give in shorthand: as `size`, with `groups` or `cyclic`."""

from typing import Any

from metaheur.core.encodings.base import Encoding
from metaheur.core.encodings.groupings import Groupings
from metaheur.core.encodings.permutations import Permutations, Tours


def encoding_of(problem: Any) -> Encoding:
    """The encoding of a loaded problem. Its attribute `encoding` may be something else, such as a file's encoding."""
    explicit = vars(problem).get("encoding")
    if isinstance(explicit, Encoding):
        return explicit
    if problem.groups:
        return Groupings(problem.size, problem.groups, problem.interchangeable_labels)
    if problem.cyclic:
        return Tours(problem.size)
    return Permutations(problem.size)
