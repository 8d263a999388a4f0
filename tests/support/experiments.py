"""An experiment whose runs cost next to nothing, for tests of what carries them out."""

from pathlib import Path

from metaheur.common.command import as_command
from metaheur.config.experiment import Experiment
from metaheur.storage.old_folders import open_outputs
from metaheur.storage.saved_configs import save_main_config
from metaheur.storage.workspace import make_folder
from support import write

COST = "def cost(order):\n    return float(order[0])\n"


def experiment(**changes):
    document = {
        "name": "e",
        "problem": {"name": "permutation", "items": 5},
        "instances": [str(write("cost.py", COST))],
        "algorithms": {"a": "random-search"},
        "seeds": 1,
        "budget": {"iterations": 1},
        "report": False,
    }
    return document | changes


@as_command
def saved_config(config):
    """Save a config as `run` does, without the runs."""
    loaded = Experiment.load(config)
    folder = make_folder(Path("runs/e"))
    save_main_config(open_outputs(folder, set()), loaded, loaded.as_written())
    return folder / "config.yaml"
