"""Forms that state the flows themselves: arc lists and from-to charts."""

from .blocks import Amount, table
from .decoy_columns import OF_ARC, add_decoys
from .plant import flows_of, machines_of


def arcs(planner, parts, columns):
    source, target = planner.headers("ends")
    headers = {"from": source, "to": target, "amount": planner.header("flow")}
    records = [{"from": ends[0], "to": ends[1], "amount": Amount(flow)} for ends, flow in flows_of(parts).items()]
    planner.rng.shuffle(records)
    if not planner.does("pivot", 0.25):
        add_decoys(planner, headers, records, OF_ARC)
        return table(planner, headers, records, unit="flow unit")
    records.sort(key=lambda record: record["from"])
    if planner.language == "en":
        headers["amount"] = planner.spell("Sum of ") + headers["amount"]
    blank_repeats(records, "from", ["from"])
    return table(planner, headers, records, unit="flow unit", keep_order=True)


def blank_repeats(records, group, keys):
    """Keep `keys` on the first row of each group only."""
    seen = set()
    for record in records:
        name = record[group]
        if name in seen:
            record.update(dict.fromkeys(keys))
        seen.add(name)


def grid(parts, sources, targets, empty, diagonal):
    flows = {ends: Amount(flow) for ends, flow in flows_of(parts).items()}
    return [
        [diagonal if source == target else flows.get((source, target), empty) for target in targets]
        for source in sources
    ]


def chart(planner, parts, columns):
    rng = planner.rng
    sources = machines_of(parts)
    targets = rng.sample(sources, len(sources)) if planner.chance(0.1) else sources
    cells = grid(parts, sources, targets, rng.choice([None, None, 0, "-"]), rng.choice([None, 0, "-", "x"]))
    if planner.does("totals", 0.3):
        total = planner.word("total")
        cells = [[*row, total_of(row)] for row in cells]
        cells.append([total_of(column) for column in zip(*cells, strict=True)])
        sources = [*sources, total]
        targets = [*targets, total]
    return [[planner.header("corner"), *targets]] + [[name, *row] for name, row in zip(sources, cells, strict=True)]


def total_of(cells):
    return Amount(sum(cell for cell in cells if isinstance(cell, Amount)))


def legend_chart(planner, parts, columns):
    machines = machines_of(parts)
    cells = grid(parts, machines, machines, planner.rng.choice([None, 0]), "-")
    numbers = range(1, len(machines) + 1)
    label = planner.rng.choice(["{} {}", "{}. {}", "{} - {}"])
    rows = [[label.format(number, name), *row] for number, name, row in zip(numbers, machines, cells, strict=True)]
    return [[planner.header("machine"), *numbers], *rows]


def bare_matrix(planner, parts, columns):
    machines = machines_of(parts)
    return grid(parts, machines, machines, 0, 0)
