"""The colours and labels that all panels share."""

import matplotlib
from matplotlib.colors import to_hex

MOST_NAMED = 70
"""A plant with more machines is drawn without names, and with finer marks."""

_LONGEST_NAME = 22


def colour_of(loop: int) -> str:
    """Return a loop's colour."""
    colours = matplotlib.rcParams["axes.prop_cycle"].by_key()["color"]
    return to_hex(colours[loop % len(colours)])


def shortened(name: str, longest: int = _LONGEST_NAME) -> str:
    """Return a name that is short enough to draw."""
    if len(name) <= longest:
        return name
    return name[: longest - 1] + "…"
