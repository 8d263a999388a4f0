"""The recognition of the form in which a sheet gives flows. Each form's reader has a file of its own."""

from collections.abc import Callable, Collection
from functools import partial

from metaheur import Sheet
from metaheur_tagv.tables.arc_list import read_arc_list
from metaheur_tagv.tables.arcs import Flows
from metaheur_tagv.tables.chart import find_chart, read_chart
from metaheur_tagv.tables.headers import Hints, find_table
from metaheur_tagv.tables.operations import has_row_for_each_operation, read_operations
from metaheur_tagv.tables.routings import read_routings
from metaheur_tagv.tables.table import step_columns

Reader = Callable[[Collection[str]], Flows]
"""A function that reads a recognised table, given the machines' names where another table lists them."""

FORMS = (("from", "to", "flow"), ("part", "demand", "routing"), ("part", "machine", "demand"))
"""The usual columns of a list of arcs, of routings and of operations, for saying what a header lacks."""


def recognise_flows(sheet: Sheet, hints: Hints) -> Reader | None:
    """Return the reader for the first form that the sheet fits, or None if it holds no flows."""
    table = find_table(sheet, hints, required=("from", "to", "flow"))
    if table:
        return partial(read_arc_list, table, hints)

    table = find_table(sheet, hints, required=("part", "demand"))
    if table and len(step_columns(table.header)) > 1:
        return partial(read_routings, table, hints)

    table = find_table(sheet, hints, required=("part", "machine", "demand"), optional=("operation",))
    if table and has_row_for_each_operation(table):
        return partial(read_operations, table, hints)

    table = find_table(sheet, hints, required=("demand", "routing"), optional=("part",))
    if table:
        return partial(read_routings, table, hints)

    table = find_chart(sheet)
    if table:
        return partial(read_chart, table, hints)
    return None
