"""One seed's case: a plant, a form, the tables beside it, and the files that hold them."""

import random
from dataclasses import dataclass, field, replace
from pathlib import Path

from . import flow_forms, part_forms, step_forms
from .blocks import Block, table
from .decoy_blocks import DECOYS
from .decoy_columns import add_decoys
from .job_shop import job_shop
from .plant import draw_parts, flows_of, machines_of
from .saving import save
from .words import Planner

FLOW_FORMS = {
    "arcs": flow_forms.arcs,
    "chart": flow_forms.chart,
    "legend chart": flow_forms.legend_chart,
    "bare matrix": flow_forms.bare_matrix,
}
FORMS = FLOW_FORMS | {
    "routings": part_forms.routings,
    "step columns": part_forms.step_columns,
    "sequence matrix": part_forms.sequence_matrix,
    "operations": step_forms.operations,
    "work orders": step_forms.work_orders,
    "log": step_forms.log,
}
WEIGHTS = [12, 10, 3, 2, 17, 10, 7, 18, 8, 9, 4]


@dataclass
class Case:
    path: Path
    settings: dict
    flows: dict  # By (source, target).
    positions: dict | None  # (x, y) by machine.
    description: str
    aliases: dict = field(default_factory=dict)  # "1 Saw" in a legend is as good a name as "Saw".


def write_case(seed, folder):
    """Write the files of one seed into `folder`, and return them with their right reading."""
    planner = Planner(random.Random(seed))
    stem = Path(folder) / f"plant-{seed}"
    form = planner.picks([*FORMS, "job shop"], WEIGHTS)
    if form == "job shop":
        jobs, text = job_shop(planner)
        path = stem.with_suffix(".txt")
        path.write_text(text)
        return Case(path, {}, flows_of(jobs), None, ", ".join(planner.choices))

    parts = parts_for(planner, form)
    own, joined = place_quantities(planner, form, parts)
    positions = draw_positions(planner, parts)
    rows = FORMS[form](planner, parts, own)
    blocks = [Block(planner.word("flow sheet" if form in FLOW_FORMS else "route sheet"), rows)]
    aliases = {}
    if form == "legend chart":
        aliases = {row[0]: name for row, name in zip(rows[1:], machines_of(parts), strict=True)}

    companions = {}
    if joined:
        companions["demand"] = Block(planner.word("demand sheet"), part_forms.part_list(planner, parts, joined))
    if planner.does("positions", 0.25):
        companions["machines"] = machine_list(planner, positions)
    settings = {}
    for setting, block in companions.items():
        # A bare matrix has no header to mark it out, so it has a file to itself.
        if form == "bare matrix" or planner.does(f"{setting} file", 0.35):
            other = stem.with_name(f"{stem.name}-{setting}")
            settings[setting] = str(save(planner, other, [block], workbook=planner.chance(0.1)))
        else:
            blocks.append(block)

    workbook = planner.does("xlsx", 0.2)
    if form != "bare matrix":
        blocks += decoys_for(planner, parts, positions, 0.22 if workbook else 0.06)
    if workbook and planner.does("hidden old version", 0.25):
        old = [replace(part, route=part.route[::-1], demand=part.demand + 7) for part in parts]
        blocks.append(Block(f"{blocks[0].name} 2023", FORMS[form](planner, old, own), hidden=True))
    if planner.chance(0.5):
        planner.rng.shuffle(blocks)
    path = save(planner, stem, blocks, workbook=workbook)
    known = positions if "machines" in companions else None
    return Case(path, settings, flows_of(parts), known, ", ".join(planner.choices), aliases)


def parts_for(planner, form):
    rng = planner.rng
    repeated = form in ("work orders", "log")
    parts = draw_parts(planner, revisits=form != "sequence matrix", most=6 if repeated else 20)
    machines = machines_of(parts)
    if form == "bare matrix" or (form == "legend chart" and machines[0].isdigit()):
        for part in parts:
            part.route = [f"M{machines.index(machine) + 1}" for machine in part.route]
    if form == "operations" and planner.does("two steps on one machine", 0.15):
        route = rng.choice(parts).route
        route.insert(1, route[1])
    if repeated:
        parts += [replace(rng.choice(parts), demand=rng.randint(20, 400)) for _ in range(rng.randint(1, 8))]
        rng.shuffle(parts)
    return parts


def place_quantities(planner, form, parts):
    """Settle the parts' quantities. Return the columns of them in the main table, and those in the joined one."""
    rng = planner.rng
    if form in FLOW_FORMS:
        if planner.does("fractions", 0.25):
            for part in parts:
                part.demand += rng.choice([0, 0.25, 0.5])
        return [], []
    weights = {"work orders": [1, 0, 0], "log": [2, 0, 3]}.get(form, [5, 4, 1])
    demand = planner.picks(["demand in the table", "demand joined", "no demand"], weights)
    if demand == "no demand":
        for part in parts:
            part.demand = 1
        return [], []
    own = []
    joined = []
    (joined if demand == "demand joined" else own).append("amount")
    if form != "log" and planner.does("containers", 0.3):
        pieces = {part.name: rng.choice([4, 6, 10, 12, 20, 25, 48, 100]) for part in parts}
        for part in parts:
            part.pieces = pieces[part.name]
        (joined if planner.does("containers joined", 0.7 if joined else 0.2) else own).append("pieces")
    if form in ("operations", "work orders") and "amount" in own and planner.does("falling quantities", 0.2):
        for part in parts:
            part.scrap = rng.randint(1, max(1, part.demand // 50))
    return own, joined


def draw_positions(planner, parts):
    machines = machines_of(parts)
    spots = planner.rng.sample(range(400), len(machines))
    pitch = planner.rng.choice([2, 2.5, 5])
    return {name: (spot % 20 * pitch, spot // 20 * pitch) for name, spot in zip(machines, spots, strict=True)}


def machine_list(planner, positions):
    across, along = planner.headers("axes")
    headers = {"machine": planner.header("machine"), "x": across, "y": along}
    records = [{"machine": name, "x": x, "y": y} for name, (x, y) in positions.items()]
    planner.rng.shuffle(records)
    add_decoys(planner, headers, records, ["department", "cost centre", "remark"][: planner.rng.randint(0, 3)])
    return Block(planner.word("machine sheet"), table(planner, headers, records))


def decoys_for(planner, parts, positions, probability):
    return [draw(planner, parts, positions) for name, draw in DECOYS.items() if planner.does(name, probability)]
