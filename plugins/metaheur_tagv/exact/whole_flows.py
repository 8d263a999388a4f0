"""A plant's flows and weight as the whole numbers that CP-SAT needs."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from metaheur import Floats
from metaheur_tagv.model.arrays import Model, row_of_each_link

LARGEST_NUMBER = 10**8
"""Squares of numbers up to this, and their sums, stay inside 64 bits."""

_LARGEST_DENOMINATOR = 10_000


@dataclass(frozen=True)
class WholeFlows:
    """The flows in whole numbers, with limits on what rounding has done to them."""

    of_pair: dict[tuple[int, int], int]
    """The scaled flow between each two linked machines, with the lower one first."""
    total: int
    weight: Fraction
    """`intra_weight` as a fraction."""
    unit: float
    """What 1 of the real objective comes to in the whole-number objective."""
    rounded: bool
    """Whether a flow or the weight is inexact."""
    error: int
    """The most by which a sum of scaled flows can be wrong."""
    overstatement: float
    """The most that rounding adds to a layout's real objective."""


def whole_flows(model: Model) -> WholeFlows:
    """Scale the flows by the least power of ten that makes them whole, or else by the greatest that fits."""
    links = model.links
    rows = row_of_each_link(links)
    once = rows < links.partner
    pairs = zip(rows[once].tolist(), links.partner[once].tolist(), strict=True)
    flows = links.flow[once]

    scale, exact = _choose_scale(flows, model.rules.loops)
    whole = np.round(flows * scale)
    errors = np.zeros(1) if exact else whole - flows * scale
    of_pair = dict(zip(pairs, whole.astype(int).tolist(), strict=True))

    real_weight = model.rules.intra_weight
    weight = Fraction(real_weight).limit_denominator(_LARGEST_DENOMINATOR)

    # A flow counts once between loops, or intra_weight times in the heaviest.
    added_by_flows = max(1.0, float(weight)) * errors.clip(min=0).sum() / scale
    added_by_weight = max(0.0, float(weight) - real_weight) * flows.sum()

    return WholeFlows(
        of_pair=of_pair,
        total=sum(of_pair.values()),
        weight=weight,
        unit=scale * weight.denominator,
        rounded=not exact or float(weight) != real_weight,
        error=math.ceil(np.abs(errors).sum()),
        overstatement=float(added_by_flows + added_by_weight),
    )


def _choose_scale(flows: Floats, loops: int) -> tuple[float, bool]:
    """A power of ten, and whether it makes every flow whole."""
    room = LARGEST_NUMBER / loops / (flows.sum() or 1)
    greatest_power = math.floor(math.log10(room))
    for power in range(min(0, greatest_power), greatest_power + 1):
        scale = 10.0**power
        scaled = flows * scale
        if np.allclose(scaled, np.round(scaled), rtol=1e-12, atol=0):
            return scale, True
    return 10.0**greatest_power, False
