"""The preset for an outside solver."""

OUTSIDE = {
    "description": "An outside program or Python function, which initializer.command or initializer.function names.",
    "initializer": "outside",
    "constructor": "after-outside",
    "repair": None,
    "budget": {"seconds": 2},
}
