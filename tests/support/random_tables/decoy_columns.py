"""Columns that an export carries, and that say nothing of the flows."""

from datetime import date, timedelta

PEOPLE = ["J. Smith", "A. Kowalski", "M. García", "T. Nguyen", "L. Weber"]


def one_of(*values):
    return lambda rng: rng.choice(values)


def day_after(start):
    return lambda rng: start + timedelta(days=rng.randrange(200))


VALUES = {
    "description": one_of("Steel, zinc plated", "Casting GG25", "Left-hand version", "Spare part", "Alu 6061 - black"),
    "task": one_of("Rough cut", "Finish to size", "Check and clean", "Load fixture", "Second side", "As drawing"),
    "department": one_of("Machining", "Finishing", "Fabrication"),
    "cost centre": one_of(7100, 7200, 7350, 7400),
    "setup": one_of(5, 10, 15, 20, 30, 45, 60),
    "run": lambda rng: round(rng.uniform(0.2, 14), 1),
    "valid from": day_after(date(2023, 1, 1)),
    "valid to": one_of(date(2099, 12, 31), date(9999, 12, 31)),
    "due": day_after(date(2025, 4, 1)),
    "cost": lambda rng: round(rng.uniform(1, 300), 2),
    "weight": lambda rng: round(rng.uniform(0.1, 40), 2),
    "stock": lambda rng: rng.randrange(900),
    "revision": one_of("A", "B", "C", "D"),
    "operator": one_of(*PEOPLE),
    "customer": one_of("Northwind", "Borg & Sons", "Delta Pumps"),
    "lot size": one_of(10, 25, 50, 100, 200),
    "distance": lambda rng: rng.randint(5, 120),
    "vehicle": one_of("Forklift", "AGV", "Hand cart"),
    "remark": one_of(None, None, None, "check", "new in 2025", "see drawing"),
    "bin": lambda rng: f"R{rng.randint(1, 9)}-{rng.randint(10, 40)}",
}
OF_PART = ["description", "due", "cost", "weight", "stock", "revision", "customer", "valid from"]
OF_STEP = ["task", "department", "cost centre", "setup", "run", "operator"]
OF_ARC = ["distance", "vehicle", "remark"]

# These keep one value for as long as the named column does.
FOLLOWS = dict.fromkeys([*OF_PART, "valid to", "lot size"], "part") | {
    "department": "machine",
    "cost centre": "machine",
}


def add_decoys(planner, headers, records, kinds):
    rng = planner.rng
    chosen = rng.sample(kinds, min(len(kinds), rng.choice([0, 1, 1, 2, 3, 4])))
    if "valid from" in chosen:
        chosen.append("valid to")
    for kind in chosen:
        headers[kind] = planner.header(kind)
        known = {}
        for index, record in enumerate(records):
            owner = record.get(FOLLOWS.get(kind), index)
            record[kind] = known.setdefault(owner, VALUES[kind](rng))
