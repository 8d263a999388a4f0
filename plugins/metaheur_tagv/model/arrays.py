"""A plant and its settings in the form that kernels read."""

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from metaheur import Floats, InputError, Ints
from metaheur_tagv.model.geometry import Points, X, Y
from metaheur_tagv.model.inseparable import sites_by_rule, sites_on_floor
from metaheur_tagv.model.machine_rules import Pairs
from metaheur_tagv.model.plant import Plant

# Cross products of coordinates up to this size are exact in 64 bits.
_GRID_WIDTH = 10**9


class Rules(NamedTuple):
    """The settings that define the objective and the constraints, with every default filled in."""

    loops: int
    tolerance: float
    intra_weight: float
    six_sigma: bool
    agv_time: float
    """Infinite where workload is not limited."""
    separate_zones: bool
    balance: bool
    max_machines: int
    """The plant's number of machines where a loop's size is not limited."""


class Links(NamedTuple):
    """The flows between machines, with both directions added up, as a sparse matrix in compressed rows.

    Machine i exchanges `flow[k]` with `partner[k]`, for k in `range(first[i], first[i + 1])`. Its partners are in
    rising order.
    """

    first: Ints
    partner: Ints
    flow: Floats


class Model(NamedTuple):
    """All that a kernel needs to score a layout, which is an array that gives each machine's loop."""

    rules: Rules
    links: Links
    busy: Floats
    """Each machine's busy time: its inflow times its unit time. Zero where workload is not limited."""
    points: Points
    """Each machine's position. Zero where zones may overlap."""
    left_to_right: Ints
    """The machines, sorted by x and then y."""
    pairs: Pairs
    site_of: Ints
    """A number for each machine, which is the same for machines that cannot be in different loops."""
    has_machine_rules: bool
    """Whether any of `together`, `apart` and `max_machines` applies."""


def build_model(plant: Plant, rules: Rules, pairs: Pairs) -> Model:
    """Turn a plant into arrays. A plant that lacks a unit time or a position which the rules need is refused."""
    size = len(plant.names)

    busy = np.zeros(size)
    if math.isfinite(rules.agv_time):
        unit_times = require_all(plant, plant.unit_times, "agv_time is given, but {} has no unit_time")
        inflows = np.bincount(plant.targets, plant.flows, size)
        busy = inflows * unit_times

    points = np.zeros((size, 2), np.int64)
    if rules.separate_zones:
        message = "{} lacks x or y. Place every machine, or set separate_zones to false"
        points = on_grid(require_all(plant, plant.positions, message))
        site_of = sites_on_floor(points, pairs.together)
    else:
        site_of = sites_by_rule(size, pairs.together)

    left_to_right = np.lexsort((points[:, Y], points[:, X]))
    links = build_links(size, plant.sources, plant.targets, plant.flows)
    has_machine_rules = bool(len(pairs.together) or len(pairs.apart) or rules.max_machines < size)
    return Model(rules, links, busy, points, left_to_right.astype(np.int32), pairs, site_of, has_machine_rules)


def build_links(size: int, sources: Ints, targets: Ints, flows: Floats) -> Links:
    """Add up directed arcs between `size` machines into links."""
    rows = np.concatenate([sources, targets])
    columns = np.concatenate([targets, sources])
    both_ways = np.concatenate([flows, flows])

    # A cell is an entry of the flattened size × size matrix.
    cell_of_arc = rows.astype(np.int64) * size + columns
    cells, link_of_arc = np.unique(cell_of_arc, return_inverse=True)
    row_starts = np.arange(size + 1) * size
    return Links(
        first=np.searchsorted(cells, row_starts).astype(np.int32),
        partner=(cells % size).astype(np.int32),
        flow=np.bincount(link_of_arc, both_ways, len(cells)).astype(np.float64),
    )


def row_of_each_link(links: Links) -> Ints:
    """Return the machine that each link starts from, as `partner` gives the one that it leads to."""
    partner_counts = np.diff(links.first)
    return np.repeat(np.arange(len(partner_counts)), partner_counts)


def throughputs(links: Links) -> Floats:
    """Return the flow into and out of each machine."""
    machines = len(links.first) - 1
    return np.bincount(links.partner, links.flow, machines).astype(np.float64)


def on_grid(positions: Floats) -> Points:
    """Scale positions to whole numbers, keeping nine digits of the plant's width.

    The scaling is decimal, so that points typed as 0.1, 0.2 and 0.3 lie exactly on one line.
    """
    as_typed = np.array([(Decimal(repr(x)), Decimal(repr(y))) for x, y in positions.tolist()])
    shifted = as_typed - as_typed.min(axis=0)

    width = shifted.max()
    digits = 0
    if width:
        digits = math.floor((_GRID_WIDTH / width).log10())

    scaled = [(round(x.scaleb(digits)), round(y.scaleb(digits))) for x, y in shifted]
    return np.array(scaled, dtype=np.int64)


def require_all(plant: Plant, values: Floats | None, message: str) -> Floats:
    """Return the values if every machine has them. Otherwise raise `message` about the first that does not."""
    machine = 0
    if values is not None:
        missing = np.argwhere(np.isnan(values))
        if len(missing) == 0:
            return values
        machine = missing[0][0]
    raise InputError(message.format(f"the machine {plant.names[machine]!r}"))
