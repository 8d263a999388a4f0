"""The objective `vehicles`, beside the paper's loops with the best paths that can be found for them."""

import json
import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import mean
from typing import Any

import yaml

from common import confirm, named_reference, on_one_core, print_header, print_row, seeds, solve, timed
from metaheur_tagv import TandemLoops
from metaheur_tagv.design_search.changes import DIVERT, REVERSE, SHIFT, TRANSFER
from metaheur_tagv.design_search.polishing import polish
from metaheur_tagv.vehicles.network import build_network
from metaheur_tagv.vehicles.traffic import measure
from metaheur_tagv.vehicles.vehicle import Vehicle

VEHICLE = {"speed": 60, "handling_time": 0.4, "time": 4800}
SECONDS = {"gearbox": 5, "nug20": 5, "nug30": 5, "shop40-workload": 5, "sko64": 10, "shop200": 10}
GEARBOX = Path(__file__).parents[1] / "plants" / "gearbox.yaml"
MOVES_FOR_BEST_PATHS = 3_000_000
TIME_OF_LARGE_PLANT = 48_000

SOLVE_AND_SAVE = """
import json, metaheur
result = metaheur.solve("plant.json", seconds=50, track=False)
open("result.json", "w").write(json.dumps(result.to_dict()))
"""


@on_one_core
def vehicles(options: Namespace) -> None:
    """The busiest vehicle's utilisation."""
    print_header("Plant", "Seconds", "Loops of `flow`", "`default`, mean", "Worst", "Less work")
    for name, seconds in SECONDS.items():
        plant = _plant(options, name)
        for_flow = _best_paths_for_flow(plant, options)
        results = [solve(plant, "tagv", seconds=seconds, seed=seed) for seed in seeds(options)]
        for result in results:
            confirm(options.vehicle_checker, plant, result.to_dict())
        objectives = [result.objective for result in results]
        figures = [f"{figure:.4f}" for figure in (for_flow, mean(objectives), max(objectives))]
        print_row(name, seconds, *figures, f"{1 - mean(objectives) / for_flow:.0%}")


@on_one_core
def vehicles_scale(options: Namespace) -> None:
    """A whole untracked solve of 1,000 machines, with a budget of 50 s."""
    plant = _plant(options, "shop1000") | {"vehicle": VEHICLE | {"time": TIME_OF_LARGE_PLANT}}
    solve(plant, "tagv", seconds=0.5)  # compiles
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plant.json").write_text(json.dumps(plant))
        seconds, megabytes = timed(SOLVE_AND_SAVE, folder)
        result = json.loads(Path(folder, "result.json").read_text())
    confirm(options.vehicle_checker, plant, result)
    print_header("Seconds in all", "Peak MB", "Busiest vehicle", "Feasible")
    print_row(f"{seconds:.1f}", f"{megabytes:.0f}", f"{result['objective']:.4f}", result["feasible"])


def _plant(options: Namespace, name: str) -> dict[str, Any]:
    path = GEARBOX if name == "gearbox" else named_reference(options, "tagv", name)[0]
    plant = yaml.load(path.read_text(), yaml.CSafeLoader)
    plant.pop("agv_time", None)
    return plant | {"objective": "vehicles", "vehicle": VEHICLE}


def _best_paths_for_flow(plant: dict[str, Any], options: Namespace) -> float:
    """The busiest vehicle on the paper's loops, after a far longer annealing of their paths than a solve makes."""
    by_flow = solve(plant | {"objective": "flow"}, "tagv")
    confirm(options.vehicle_checker, plant, by_flow.to_dict())
    problem = TandemLoops()
    problem.load(plant)
    network = build_network(problem.plant, plant["loops"], Vehicle.checked(plant["vehicle"]))
    design = polish(network, problem.parse(by_flow.solution), [SHIFT, REVERSE, TRANSFER, DIVERT], MOVES_FOR_BEST_PATHS)
    return float(measure(network, design).utilisation.max())
