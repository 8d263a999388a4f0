"""Figures as people read them."""

import math


def number(value: float) -> str:
    """Format a figure for people: with up to two decimals, or with three digits if it is below 1."""
    if math.isinf(value):
        return "unbounded"
    if abs(value) >= 1:
        return f"{value:,.2f}".rstrip("0").rstrip(".")
    return f"{value:.3g}"
