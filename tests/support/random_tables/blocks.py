"""A block of cells, and the titles, units and totals that people put around a table."""

from dataclasses import dataclass


class Amount(float):
    """A demand or a flow: a number that is summed in totals, and may be written with its thousands marked."""


@dataclass
class Block:
    name: str
    rows: list
    needs_name: bool = False  # Its name must be shown, as a title or on its sheet, for a person to tell what it is.
    hidden: bool = False


def table(planner, headers, records, *, unit=None, keep_order=False):
    """The rows of a table. `headers` maps a key to its header, and a record maps keys to cells."""
    keys = list(headers)
    if not keep_order and planner.chance(0.35):
        planner.rng.shuffle(keys)
    rows = [[headers[key] for key in keys]]
    if unit and "amount" in keys and planner.does("units row", 0.1):
        rows.append([planner.word(unit) if key == "amount" else None for key in keys])
    rows += [[record.get(key) for key in keys] for record in records]
    if unit and "amount" in keys[1:] and planner.does("total row", 0.15):
        total = Amount(sum(record.get("amount") or 0 for record in records))
        rows.append([planner.word("total")] + [total if key == "amount" else None for key in keys[1:]])
    return rows


def dress(planner, block, *, alone):
    """The rows of a block, perhaps with a title, a footnote and, if it is alone on its sheet, blank rows."""
    rows = list(block.rows)
    if alone and len(rows) > 5 and planner.does("blank row", 0.08):
        rows.insert(planner.rng.randrange(3, len(rows)), [])
    if planner.chance(0.12):
        rows += [[]] * planner.rng.randint(0, 1) + [[planner.word("footnote")]]
    if not alone and (block.needs_name or planner.chance(0.5)):
        return [[block.name], *rows]
    if alone and planner.chance(0.25):
        return [[planner.word("title")]] + [[]] * planner.rng.randint(0, 2) + rows
    return rows


def below(upper, lower, gap):
    return upper + [[]] * gap + lower


def beside(left, right, gap):
    width = max(map(len, left)) + gap
    height = max(len(left), len(right))
    left = left + [[]] * (height - len(left))
    right = right + [[]] * (height - len(right))
    return [start + [None] * (width - len(start)) + end for start, end in zip(left, right, strict=True)]
