"""Whether a table is about flows at all. A table of distances has the same shape as one of flows."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from metaheur import Floats
from metaheur_plant_tables.evidence import vocabulary
from metaheur_plant_tables.evidence.headers import all_words, mentions

_FLOWS = vocabulary.LOADS | vocabulary.words(
    "flow flows materialfluss fluss flux flujo flujos transportmatrix routing routings routes operations arbeitsplan"
)
_NOT_FLOWS = vocabulary.words(
    "distance distances dist km metres meters in-m time times minutes seconds cost costs changeover changeovers setup "
    "relationship relationships rating ratings "
    "adjacency closeness entfernung entfernungen entfernungsmatrix distanz distanzen distanzmatrix wege fahrzeit "
    "fahrzeiten rustzeiten rustmatrix kosten temps distancia distancias tiempo tiempos"
)
_NOT_DEMAND = vocabulary.words("stock stocks inventory wip bom scrap prices bestand lager lagerbestand inventario")

_TITLED_AS_FLOWS = 0.75
_TITLED_AS_BOTH = -0.5
_TITLED_OTHERWISE = -3.0
_FULL = -0.75
_SYMMETRIC = -0.75
_NO_SHORT_CUTS = -0.5

_FEWEST_MACHINES = 4
"""A smaller table can look like distances by chance."""
_MOST_MACHINES_TRIED = 40
_ROUNDING = 0.1


class Sign(NamedTuple):
    """Something that speaks for a table, with a positive weight, or against it."""

    weight: float
    reason: str


def signs_in_titles(titles: Iterable[str], other_purposes: bool) -> list[Sign]:
    """Return what the first title that says anything says. `other_purposes` is for tables that distances resemble."""
    for title in titles:
        is_flows = mentions(title, _FLOWS)
        text = all_words(title).replace("cost cent", "")
        is_other = other_purposes and mentions(text, _NOT_FLOWS)
        if is_flows and is_other and not mentions(title, ("diagonal", "triangle")):
            return [Sign(_TITLED_AS_BOTH, f"it is titled {title!r}")]
        if is_flows and not is_other:
            return [Sign(_TITLED_AS_FLOWS, f"it is titled {title!r}")]
        if is_other:
            return [Sign(_TITLED_OTHERWISE, f"it is titled {title!r}")]
    return []


def is_titled_as_no_demand(titles: Iterable[str]) -> bool:
    """Say whether a table's quantities are, by its titles, stock or the like."""
    return any(mentions(title, _NOT_DEMAND) for title in titles)


def signs_of_distances(pairs: Iterable[tuple[str, str, float]]) -> list[Sign]:
    """Return the ways in which the values between pairs of machines look like distances."""
    values = {(source, target): value for source, target, value in pairs if source != target and value > 0}
    names = sorted({name for pair in values for name in pair})
    pair_count = len({frozenset(pair) for pair in values})
    if len(names) < _FEWEST_MACHINES or 2 * pair_count < len(names) * (len(names) - 1):
        return []

    signs = [Sign(_FULL, "every pair of machines has a value")]
    tried = names[:_MOST_MACHINES_TRIED]
    one_way = np.array([[values.get((source, target), 0.0) for target in tried] for source in tried])
    both_ways = np.where(one_way > 0, one_way, one_way.T)
    is_half = len(values) == pair_count
    if np.allclose(both_ways, both_ways.T) and not (is_half and len(names) == _FEWEST_MACHINES):
        signs.append(Sign(_SYMMETRIC, "no pair has two different values"))
    if _has_no_short_cuts(both_ways):
        signs.append(Sign(_NO_SHORT_CUTS, "no detour is shorter than the direct way"))
    return signs


def _has_no_short_cuts(lengths: Floats) -> bool:
    shortest_detour = (lengths[:, :, None] + lengths[None, :, :]).min(axis=1)
    return bool((lengths <= shortest_detour * (1 + _ROUNDING)).all())
