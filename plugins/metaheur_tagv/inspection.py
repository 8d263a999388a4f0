"""What `metaheur inspect` shows of a plant."""

import textwrap
from dataclasses import asdict
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from metaheur import Inspection, text_table
from metaheur_plant_tables.flows import some
from metaheur_tagv.model.plant import Plant
from metaheur_tagv.reporting.numbers import number

_HEAVIEST_SHOWN = 10
_MACHINES_SHOWN = 100
_WIDTH = 100
_DOMINANCE = 20
"""The heaviest flow looks odd if it is this many times the tenth heaviest, or the median of fewer."""
_FEWEST_ARCS_COMPARED = 5


def inspect_plant(plant: Plant, settings: dict[str, Any]) -> Inspection:
    """Tell where a plant came from, its machines, its heaviest flows, and whatever looks odd."""
    heaviest = [_arc(plant, arc) for arc in np.argsort(-plant.flows, kind="stable")[:_HEAVIEST_SHOWN]]
    account = plant.account
    oddities = [*(account.oddities if account else ()), *_oddities(plant)]
    facts = {
        "form": account.form if account else "plant",
        "tables": [asdict(source) for source in account.sources] if account else [],
        "not_used": account.unused if account else [],
        "machines": plant.names,
        "placed": plant.is_placed,
        "arcs": len(plant.flows),
        "total_flow": plant.flows.sum(),
        "heaviest_flows": heaviest,
        "oddities": oddities,
    }

    rows = [("From", "To", "Flow"), *((arc["from"], arc["to"], number(arc["flow"])) for arc in heaviest)]
    sections = [
        account.in_full() if account else "",
        _machines(plant),
        "The heaviest flows:\n" + text_table(rows, right_aligned=[2]) if heaviest else "",
        "\n".join(["Check this:", *(f"- {oddity}" for oddity in oddities)]) if oddities else "Nothing looks odd.",
    ]
    return Inspection("\n\n".join(filter(None, sections)), facts, _document(plant, settings))


def _arc(plant: Plant, arc: int) -> dict[str, Any]:
    source = plant.names[plant.sources[arc]]
    target = plant.names[plant.targets[arc]]
    return {"from": source, "to": target, "flow": _plain(plant.flows[arc])}


def _plain(value: float) -> float:
    return int(value) if float(value).is_integer() else float(value)


def _machines(plant: Plant) -> str:
    positions = "no positions" if plant.positions is None else "positions"
    unit_times = "no unit times" if plant.unit_times is None else "unit times"
    listed = ", ".join(plant.names[:_MACHINES_SHOWN])
    if len(plant.names) > _MACHINES_SHOWN:
        listed += f" and {len(plant.names) - _MACHINES_SHOWN:,} more"
    names = textwrap.fill(f"Machines: {listed}", _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    return f"{plant.totals()}, with {positions} and {unit_times}.\n{names}"


def _oddities(plant: Plant) -> list[str]:
    if not len(plant.flows):
        return ["No flow leads from one machine to another."]
    found = [*_about_groups(plant), *_about_flows(plant)]
    if plant.positions is not None:
        found += _about_positions(plant.names, plant.positions)
    return found


def _about_groups(plant: Plant) -> list[str]:
    size = len(plant.names)
    links = coo_matrix((plant.flows, (plant.sources, plant.targets)), shape=(size, size))
    _, groups = connected_components(links, directed=False)
    members = np.bincount(groups)

    found = []
    idle = [name for name, group in zip(plant.names, groups, strict=True) if members[group] == 1]
    if idle:
        found.append(f"No flow reaches or leaves {some(idle)}.")
    if np.count_nonzero(members > 1) > 1:
        found.append(f"The machines fall into {np.count_nonzero(members > 1)} groups with no flow between them.")
    return found


def _about_flows(plant: Plant) -> list[str]:
    found = []
    flow_of = dict(zip(zip(plant.sources, plant.targets, strict=True), plant.flows, strict=True))
    if all(flow_of.get((target, source)) == flow for (source, target), flow in flow_of.items()):
        found.append("Every flow is the same in both directions, and both are counted.")

    ranked = np.sort(plant.flows)[::-1]
    usual = ranked[min(_HEAVIEST_SHOWN - 1, len(ranked) // 2)]
    if len(ranked) >= _FEWEST_ARCS_COMPARED and ranked[0] > _DOMINANCE * usual:
        arc = _arc(plant, int(plant.flows.argmax()))
        found.append(f"The flow from {arc['from']!r} to {arc['to']!r} is far above most. Is it in the same unit?")
    return found


def _about_positions(names: list[str], positions: np.ndarray) -> list[str]:
    found = []
    unplaced = [name for name, position in zip(names, positions, strict=True) if np.isnan(position).any()]
    if unplaced:
        found.append(f"There is no position for {some(unplaced)}.")
    first_at: dict[tuple[float, ...], str] = {}
    for name, position in zip(names, positions, strict=True):
        first = first_at.setdefault(tuple(position), name)
        if first != name:
            return [*found, f"{first!r} and {name!r} stand in the same place."]
    return found


def _document(plant: Plant, settings: dict[str, Any]) -> dict[str, Any]:
    """The content of the plant's file."""
    machines = []
    for index, name in enumerate(plant.names):
        measures = {}
        if plant.positions is not None:
            measures["x"], measures["y"] = plant.positions[index]
        if plant.unit_times is not None:
            measures["unit_time"] = plant.unit_times[index]
        given = {key: _plain(value) for key, value in measures.items() if not np.isnan(value)}
        machines.append({"name": name, **given})
    return {**settings, "machines": machines, "flows": [_arc(plant, arc) for arc in range(len(plant.flows))]}
