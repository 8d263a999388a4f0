"""The paper's Table 1 on synthetic plants: 5 to 9 machines in 2 loops, the best of 10 ant runs against `exact`."""

import json
import logging
import tempfile
from itertools import count
from pathlib import Path

import metaheur
from metaheur_tagv import generate_plant


def write_plants(folder: Path) -> list[Path]:
    """For each size, the first seed whose plant has a six sigma layout at all."""
    paths = []
    for machines in range(5, 10):
        plants = (generate_plant(machines, 2, seed) for seed in count(1))
        plant = next(p for p in plants if metaheur.solve(p, "tagv", "exact", track=False).feasible)
        paths.append(folder / f"{machines}-machines.json")
        paths[-1].write_text(json.dumps(plant))
    return paths


def main() -> None:
    logging.basicConfig(format="%(message)s")
    with tempfile.TemporaryDirectory() as folder:
        config = {"name": "paper-protocol", "instances": write_plants(Path(folder)), "seeds": 10}
        runs = metaheur.run(config | {"algorithms": ["paper-aco", "exact"]}).table()
    print("| Plant | Optimum | exact, s | Best of 10 | Runs at the optimum | paper-aco, s |\n|---|---|---|---|---|---|")
    for instance, of_plant in runs.groupby("instance"):
        exact = of_plant[of_plant.algorithm == "exact"]
        ants = of_plant[of_plant.algorithm == "paper-aco"]
        optimum = exact.objective.min()
        found = ants[ants.feasible].objective
        optimal_runs = (found == optimum).sum()
        of_exact = f"{optimum:g} | {exact.seconds.median():.3f}"
        of_ants = f"{found.min():g} | {optimal_runs} | {ants.seconds.median():.2f}"
        print(f"| {instance} | {of_exact} | {of_ants} |")


if __name__ == "__main__":
    main()
