"""Write the synthetic plants of the ready experiments and studies."""

import json
from pathlib import Path

from metaheur_tagv import generate_plant

FOLDER = Path(__file__).parent / "plants"
SIZES = (26, 28, 30, 32, 34, 36)

if __name__ == "__main__":
    for subset, first_seed in (("train", 100), ("test", 200), ("placed", 300)):
        (FOLDER / subset).mkdir(exist_ok=True)
        for seed, machines in enumerate(SIZES, first_seed):
            plant = generate_plant(machines, machines // 7, seed, placed=subset == "placed")
            (FOLDER / subset / f"{plant['name']}.json").write_text(json.dumps(plant, separators=(",", ":")) + "\n")
