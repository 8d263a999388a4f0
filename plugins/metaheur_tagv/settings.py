"""Turns the problem's settings into the rules and the vehicle that the model needs."""

from __future__ import annotations

import logging
import math
from typing import TYPE_CHECKING

from metaheur import InputError
from metaheur_tagv.model.arrays import Rules, require_all
from metaheur_tagv.model.plant import Plant
from metaheur_tagv.vehicles.encoding import MAX_VEHICLES
from metaheur_tagv.vehicles.vehicle import Vehicle

if TYPE_CHECKING:
    from metaheur_tagv.problem import TandemLoops

log = logging.getLogger("metaheur")


def rules_from(given: TandemLoops, plant: Plant) -> Rules:
    """Return the rules with their defaults. Under the objective `vehicles`, the shares count only if asked for."""
    if given.loops is None:
        raise InputError("the number of loops is missing. Give it, for example, with --set problem.loops=3")
    balances_shares = given.objective != "vehicles"
    six_sigma = balances_shares if given.six_sigma is None else given.six_sigma
    return Rules(
        loops=given.loops,
        tolerance=given.tolerance or min(0.1, 0.9 / given.loops),
        intra_weight=1.0 if given.intra_weight is None else given.intra_weight,
        six_sigma=six_sigma,
        agv_time=given.agv_time or math.inf,
        separate_zones=given.separate_zones is not False and plant.positions is not None,
        balance=balances_shares or six_sigma or given.tolerance is not None,
        max_machines=min(given.max_machines or len(plant.names), len(plant.names)),
    )


def vehicle_from(given: TandemLoops, plant: Plant) -> Vehicle | None:
    """Return the checked vehicle, or None if the settings neither give nor need one."""
    if given.vehicle is None and given.objective != "vehicles":
        return None
    if not given.vehicle:
        example = "--set 'problem.vehicle={speed: 60, handling_time: 0.4, time: 480}'"
        raise InputError(
            "the vehicles' speed, handling time and working time in the flows' period are missing. "
            f"Give your own figures, as in {example}"
        )
    vehicle = Vehicle.checked(given.vehicle, "vehicle")
    limit = vehicle.max_utilisation
    if "max_utilisation" in given.vehicle and given.objective != "vehicles":
        log.warning("vehicle.max_utilisation is not applied, since it is for problem.objective=vehicles.")
    elif limit > 1:
        advice = "so vehicles that fall behind count as feasible. For 85%, give 0.85."
        log.warning("vehicle.max_utilisation=%g means %s, %s", limit, f"{limit:.0%}", advice)
    require_all(plant, plant.positions, "a vehicle drives between positions, but {} lacks x or y")
    if (given.loops or 0) > MAX_VEHICLES:
        raise InputError(f"with `vehicle` settings, {given.loops} loops are past the limit of {MAX_VEHICLES}")
    return vehicle
