"""How near the presets come to the best known values."""

import json
import subprocess
import sys
import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import fmean

from common import gap, references, seeds, solve, table
from metaheur import Result


def confirmed(options: Namespace, plant: Path, result: Result) -> Result:
    """Stop unless the outside checker, where one is given, agrees with the result."""
    if options.checker:
        with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
            print(json.dumps(result.to_dict()), file=file, flush=True)
            subprocess.run([sys.executable, options.checker, plant, file.name], check=True, capture_output=True)
    return result


def gaps(results: list[Result], reference: float) -> str:
    found = [gap(result.objective, reference) for result in results if result.feasible]
    infeasible = f", {len(results) - len(found)} infeasible" if len(found) < len(results) else ""
    return f"{fmean(found):.2f} / {max(found):.2f}{infeasible}" if found else "infeasible"


def tagv(options: Namespace) -> None:
    """Mean / worst % above the reference, in 2 s (30 s above 200 machines)."""

    def row(plant: Path, reference: float) -> list[str]:
        seconds = 2 if len(json.loads(plant.read_text())["machines"]) <= 200 else 30
        runs = [confirmed(options, plant, solve(plant, seconds=seconds, seed=seed)) for seed in seeds(options)]
        return [plant.stem, f"{reference:,.0f}", gaps(runs, reference)]

    table(["Plant", "Reference", "default"], (row(*item) for item in references(options, "tagv").items()))


def tagv_parts(options: Namespace) -> None:
    """What each part adds to paper-aco: mean / worst % above the reference, in 1 s."""
    ladder = {
        "`paper-aco`": "paper-aco",
        "with `guided` repair": {"preset": "paper-aco", "repair": "guided"},
        "and `zones`, `max-min`": {"preset": "zone-ants", "improve": None},
        "and `local-search`": {"preset": "zone-ants", "improve": "local-search"},
        "`anneal` instead: `zone-ants`": "zone-ants",
        "`default`": "default",
    }
    names = ("kra30a", "sko64", "sko100a", "shop200", "shop200-unplaced")
    plants = {plant: value for plant, value in references(options, "tagv").items() if plant.stem in names}
    rows = (
        [label]
        + [gaps([solve(p, None, algorithm, seconds=1, seed=s) for s in seeds(options)], v) for p, v in plants.items()]
        for label, algorithm in ladder.items()
    )
    table(["Pipeline", *(plant.stem for plant in plants)], rows)


def tagv_exact(options: Namespace) -> None:
    """`exact` in 20 s, on the plants of up to 30 machines."""
    plants = [plant for plant in references(options, "tagv") if len(json.loads(plant.read_text())["machines"]) <= 30]
    results = (confirmed(options, plant, solve(plant, None, "exact", seconds=20)) for plant in plants)
    rows = (
        [r.instance, f"{r.objective:,.0f}", f"{r.metrics['bound']:,.0f}", r.stopped, f"{r.seconds:.1f}"]
        for r in results
    )
    table(["Plant", "Objective", "Bound", "Stopped by", "Seconds"], rows)
