"""What the toolkit itself costs."""

from argparse import Namespace
from statistics import median

from common import seeds, solve, table
from metaheur_tagv import generate_plant


def paper_cycles(options: Namespace) -> None:
    """10,000 cycles of paper-aco on 9 machines, with the stagnation stop off."""
    rows = []
    for placed in (False, True):
        plants = {seed: generate_plant(9, 2, seed, placed) for seed in seeds(options)}
        times = [solve(plant, "tagv", "paper-aco", iterations=10_000, seed=s).seconds for s, plant in plants.items()]
        rows.append(("placed" if placed else "unplaced", f"{median(times):.2f}", f"{max(times):.2f}"))
    table(["9 machines", "median s", "longest s"], rows)
