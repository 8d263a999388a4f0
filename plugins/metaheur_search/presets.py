"""Presets for every problem."""

AS_GIVEN = {
    "description": "Scores a given solution without searching.",
    "initializer": "given",
    "constructor": "random",
    "repair": None,
    "budget": {"iterations": 0},
}
