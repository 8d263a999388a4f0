"""Forms with a row for each step: operations, work orders and production logs."""

from datetime import datetime, timedelta

from .blocks import Amount, table
from .decoy_columns import OF_STEP, add_decoys
from .flow_forms import blank_repeats
from .part_forms import part_decoys, part_headers, part_record


def step_records(planner, parts):
    stride = planner.rng.choice([1, 10, 10, 10, 100])
    order = planner.rng.choice(["WO{}", "WO-{:05}", "1000{}", "25/{}"])
    records = []
    for index, part in enumerate(parts):
        number = 0
        for step, machine in enumerate(part.route):
            number += 5 if stride == 10 and step and planner.chance(0.1) else stride
            cells = {"order": order.format(101 + index), "step": number, "machine": machine}
            records.append(part_record(part) | cells | {"amount": Amount(part.arriving(step))})
    return records


def operations(planner, parts, columns):
    headers = part_headers(planner, []) | {"step": planner.header("step"), "machine": planner.header("machine")}
    headers |= part_headers(planner, columns)
    falling = any(part.scrap for part in parts)
    if falling:
        headers["amount"] = planner.header("arriving")
    records = step_records(planner, parts)
    add_decoys(planner, headers, records, OF_STEP + part_decoys(columns))
    if planner.does("rows shuffled", 0.3):
        planner.rng.shuffle(records)
    elif not falling and planner.does("part cells on the first row only", 0.2):
        blank_repeats(records, "part", planner.rng.choice([["amount", "pieces"], ["part", "amount", "pieces"]]))
    return table(planner, headers, records)


def work_orders(planner, parts, columns):
    headers = {key: planner.header(key) for key in ["order", "part", "step", "machine"]}
    headers["amount"] = planner.header("quantity")
    if "pieces" in columns:
        headers["pieces"] = planner.header("pieces")
    records = step_records(planner, parts)
    add_decoys(planner, headers, records, OF_STEP + part_decoys(columns))
    if planner.does("rows shuffled", 0.3):
        planner.rng.shuffle(records)
    return table(planner, headers, records)


def log(planner, parts, columns):
    rng = planner.rng
    headers = {"order": planner.header("case"), "machine": planner.header("machine"), "stamp": planner.header("stamp")}
    if "amount" in columns:
        headers["amount"] = planner.header("quantity")
    if planner.does("part column", 0.4):
        headers["part"] = planner.header("part")
    if planner.does("end column", 0.2):
        headers["end"] = planner.header("end")
    records = step_records(planner, parts)
    clocks = {}
    for record in records:
        # No day is before the 13th, so that day and month cannot be confused.
        before = clocks.get(record["order"], datetime(2025, 3, 13) + timedelta(hours=rng.randrange(200)))
        record["stamp"] = clocks[record["order"]] = before + timedelta(minutes=rng.randint(20, 700))
        record["end"] = record["stamp"] + timedelta(minutes=rng.randint(2, 19))
    add_decoys(planner, headers, records, [*OF_STEP, "remark"])
    order = planner.picks(["by time", "newest first", "by case", "by machine"], [4, 2, 2, 2])
    if order == "by machine":
        records.sort(key=lambda record: record["machine"])
    elif order != "by case":
        records.sort(key=lambda record: record["stamp"], reverse=order == "newest first")
    return table(planner, headers, records)
