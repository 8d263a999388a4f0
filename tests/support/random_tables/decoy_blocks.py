"""Sheets and blocks that share a file with the flows, and are not flows."""

from datetime import time

from .blocks import Block
from .decoy_columns import VALUES
from .plant import machines_of


def distances(planner, parts, positions):
    """A full and symmetric chart, which needs no title to be told from flows."""
    machines = machines_of(parts)
    rows = [[planner.header("corner"), *machines]]
    diagonal = planner.rng.choice([0, None, "-"])
    for source in machines:
        x, y = positions[source]
        lengths = [round(abs(x - positions[target][0]) + abs(y - positions[target][1])) for target in machines]
        rows.append([source] + [length or diagonal for length in lengths])
    return Block(planner.word("distance sheet"), rows)


def stock(planner, parts, positions):
    kinds = ["stock", "bin", "cost"]
    rows = [[planner.header(kind) for kind in ["part", *kinds]]]
    for name in dict.fromkeys(part.name for part in parts):
        rows.append([name] + [VALUES[kind](planner.rng) for kind in kinds])
    return Block(planner.word("stock sheet"), rows)


def maintenance(planner, parts, positions):
    rng = planner.rng
    rows = [[planner.header(kind) for kind in ["date", "machine", "fault", "downtime", "operator"]]]
    for _ in range(rng.randint(3, 8)):
        fault = rng.choice(["Oil leak", "Spindle noise", "Belt worn", "Sensor"])
        machine = rng.choice(machines_of(parts))
        rows.append([VALUES["due"](rng), machine, fault, VALUES["run"](rng), VALUES["operator"](rng)])
    return Block(planner.word("maintenance sheet"), rows, needs_name=True)


def shifts(planner, parts, positions):
    rows = [[planner.header("shift"), *planner.headers("hours"), planner.header("staff")]]
    for name, start in [("Early", 6), ("Late", 14), ("Night", 22)]:
        rows.append([name, time(start), time((start + 8) % 24), planner.rng.randint(3, 30)])
    return Block(planner.word("shift sheet"), rows)


def notes(planner, parts, positions):
    lines = ["Figures are from the March plan.", "Ask planning before changing this file.", "Next review in week 40"]
    return Block(planner.word("notes sheet"), [[line] for line in lines])


DECOYS = {"distances": distances, "stock": stock, "maintenance": maintenance, "shifts": shifts, "notes": notes}
