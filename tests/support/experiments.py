"""An experiment whose runs cost next to nothing, for tests of what carries them out."""

from support import write

COST = "def cost(order):\n    return float(order[0])\n"


def experiment(**changes):
    document = {
        "name": "e",
        "problem": {"name": "permutation", "items": 5},
        "instances": [str(write("cost.py", COST))],
        "algorithms": {"a": "random-search"},
        "seeds": 1,
        "budget": {"iterations": 1},
        "report": False,
    }
    return document | changes
