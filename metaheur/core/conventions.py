"""The only plugin names that the toolkit relies on. Any package may supply them, for all problems or for its own."""

DEFAULT_PRESET = "default"
"""The algorithm where none is named."""

SCORING_PRESET = "as-given"
"""The algorithm of `score`, which does not search."""

START_INITIALIZER = "given"
"""The initializer that takes a user's start, as its parameter `file` or `solution`."""

USUAL_OPERATORS = {"restart": "regular", "schedule": "linear"}
"""For each of these kinds, the operator that a mapping without a `name` stands for."""
