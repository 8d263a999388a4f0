"""Forms with a row for each part. `columns` says which of "amount" and "pieces" the table itself holds."""

from .blocks import Amount, table
from .decoy_columns import OF_PART, add_decoys
from .plant import machines_of


def part_headers(planner, columns):
    meanings = {"part": "part", "amount": "demand", "pieces": "pieces"}
    return {key: planner.header(meanings[key]) for key in ["part", *columns]}


def part_record(part):
    return {"part": part.name, "amount": Amount(part.demand), "pieces": part.pieces}


def part_decoys(columns):
    # With no demand beside it, a lot size might fairly be taken for one.
    return [*OF_PART, "lot size"] if "amount" in columns else OF_PART


def part_list(planner, parts, columns):
    """The table that is joined to the routes."""
    headers = part_headers(planner, columns)
    records = [part_record(part) for part in {part.name: part for part in parts}.values()]
    planner.rng.shuffle(records)
    add_decoys(planner, headers, records, part_decoys(columns))
    return table(planner, headers, records, unit="demand unit")


def routings(planner, parts, columns):
    rng = planner.rng
    separators = [" > ", ">", " -> ", "->", " → ", " - ", ", ", "; ", " / ", " | ", " => ", " – "]
    letters = "".join(machines_of(parts))
    separators += [mark for mark in "- " if mark not in letters] * 2
    separator = rng.choice(separators)
    step = "{}"
    if separator != " " and planner.does("times in brackets", 0.2):
        step = rng.choice(["{}({})", "{} ({})", "{} ({} min)", "{} [{}]"])
    headers = part_headers(planner, columns) | {"route": planner.header("routing")}
    records = []
    for part in parts:
        route = separator.join(step.format(machine, rng.randint(1, 30)) for machine in part.route)
        records.append(part_record(part) | {"route": route})
    add_decoys(planner, headers, records, part_decoys(columns))
    return table(planner, headers, records, unit="demand unit")


def step_columns(planner, parts, columns):
    headers = part_headers(planner, columns)
    records = [part_record(part) for part in parts]
    add_decoys(planner, headers, records, part_decoys(columns))
    step = planner.word("step column")
    minutes = planner.word("minutes column") if planner.does("minutes columns", 0.35) else None
    stride = planner.rng.choice([1, 1, 1, 10])
    for index in range(max(len(part.route) for part in parts)):
        number = stride * (index + 1)
        headers["step", index] = planner.spell(step.format(number))
        if minutes:
            headers["minutes", index] = planner.spell(minutes.format(step=step.format(number), n=number))
    for part, record in zip(parts, records, strict=True):
        for index, machine in enumerate(part.route):
            record["step", index] = machine
            record["minutes", index] = planner.rng.randint(2, 40) / 2
    return table(planner, move_demand(planner, headers), records, unit="demand unit", keep_order=True)


def sequence_matrix(planner, parts, columns):
    headers = part_headers(planner, columns)
    records = [part_record(part) for part in parts]
    add_decoys(planner, headers, records, part_decoys(columns))
    headers |= {("machine", machine): machine for machine in machines_of(parts)}
    stride = planner.rng.choice([1, 1, 1, 10])
    for part, record in zip(parts, records, strict=True):
        for number, machine in enumerate(part.route, start=1):
            record["machine", machine] = stride * number
    return table(planner, move_demand(planner, headers), records, unit="demand unit", keep_order=True)


def move_demand(planner, headers):
    """Sometimes the demand comes after the steps."""
    if "amount" in headers and planner.chance(0.3):
        headers["amount"] = headers.pop("amount")
    return headers
