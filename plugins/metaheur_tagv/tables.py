"""Makes a plant from the tables that engineers keep."""

import logging

import numpy as np

from metaheur_plant_tables.reader import Contents
from metaheur_tagv.model.plant import Plant

log = logging.getLogger("metaheur")


def plant_from_tables(contents: Contents) -> Plant:
    """Make a plant from what was read, and log how that was understood."""
    names, index_of = contents.numbering
    arcs = contents.flows.arcs
    measures = contents.measures
    positions = None
    if "x" in measures:
        positions = np.stack([measures["x"], measures["y"]], axis=1)

    plant = Plant.from_arcs(
        names,
        sources=[index_of[arc.source] for arc in arcs],
        targets=[index_of[arc.target] for arc in arcs],
        flows=[arc.flow for arc in arcs],
        positions=positions,
        unit_times=measures.get("unit_time"),
        account=contents.account,
    )
    log.info("%s", contents.account.line(plant.totals()))
    for oddity in contents.account.oddities:
        log.warning("%s", oddity)
    return plant
