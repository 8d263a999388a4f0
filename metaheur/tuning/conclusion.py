"""Saves what a study found."""

import optuna

from metaheur.common.errors import warning_on_error
from metaheur.config.config_file import CONFIG_VERSION
from metaheur.config.run_config import RunConfig
from metaheur.storage.outputs import Outputs
from metaheur.storage.saved_configs import save_config
from metaheur.tuning.racing import Race
from metaheur.tuning.sampling import as_history

_BEST_FILE = "best.yaml"


def _save_best(outputs: Outputs, best: RunConfig, verdict: str) -> list[str]:
    algorithm = {key: value for key, value in best.document().items() if key != "problem"}
    return save_config(outputs, _BEST_FILE, {"version": CONFIG_VERSION, **algorithm}, heading=verdict)


def _importance(race: Race) -> dict[str, float]:
    """Empty where too few trials differ for Optuna to tell."""
    with warning_on_error("The importance of the parameters is left out"):
        history = as_history(race.trials, race.scenario.space)
        if len({trial.value for trial in history.trials}) >= 5:
            return optuna.importance.get_param_importances(history)
    return {}
