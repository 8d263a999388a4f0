"""What the summary and the picture say about the limits. A cell is given as a solution's description lists it."""

from metaheur_cells.limits import NO_LIMIT, Limits

_Cell = dict[str, list[int]]


def is_overfull(limits: Limits, cell: _Cell) -> bool:
    """Say whether a cell holds more machines than the cap."""
    return limits.max_machines != NO_LIMIT and len(cell["machines"]) > limits.max_machines


def limit_remarks(limits: Limits, cells: list[_Cell]) -> list[str]:
    """Return a sentence for each limit that is set, which says whether the grouping keeps to it."""
    remarks = []
    if limits.cells != NO_LIMIT:
        remarks.append(_on_number_of_cells(limits, cells))
    if limits.max_machines != NO_LIMIT:
        remarks.append(_on_cap(limits, cells))
    return remarks


def _on_number_of_cells(limits: Limits, cells: list[_Cell]) -> str:
    if len(cells) == limits.cells:
        return f"The limit cells={limits.cells} holds."
    return f"The limit cells={limits.cells} is broken: the solution has {len(cells)}."


def _on_cap(limits: Limits, cells: list[_Cell]) -> str:
    breaches = []
    for number, cell in enumerate(cells, 1):
        if is_overfull(limits, cell):
            breaches.append(f"cell {number} has {len(cell['machines'])}")
    if breaches:
        return f"The limit max_machines={limits.max_machines} is broken: {', '.join(breaches)}."

    largest = max(len(cell["machines"]) for cell in cells)
    return f"The limit max_machines={limits.max_machines} holds: the largest cell has {largest}."
