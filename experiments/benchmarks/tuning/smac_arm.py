"""SMAC's facade for algorithm configuration, with its default settings. It runs in an environment of its own."""

import logging
import os
import tempfile
import warnings
from pathlib import Path

from ConfigSpace import Categorical, ConfigurationSpace, Float, InCondition, Integer
from smac import AlgorithmConfigurationFacade, Scenario
from smac.runhistory import TrialValue

from tuning.remote import serve
from tuning.scenario import BUDGETS, TRAINING_INSTANCES, Task
from tuning.space import Point, applying

_MOST_RUNS_OF_A_POINT = BUDGETS[-1] // 2
"""An incumbent gets one run for each challenger, so it stays below this. SMAC's usual 2,000 only costs time."""


def smac(task: Task) -> list[Point]:
    """Its search does not depend on the budget, so the incumbent is read off at each."""
    instances = [str(number) for number in range(TRAINING_INSTANCES)]
    chosen = []
    with tempfile.TemporaryDirectory() as folder:
        scenario = Scenario(
            _configuration_space(task),
            instances=instances,
            instance_features={name: [float(name)] for name in instances},  # as SMAC advises where there are none
            n_trials=BUDGETS[-1],
            seed=task.seed,
            output_directory=Path(folder),
        )
        intensifier = AlgorithmConfigurationFacade.get_intensifier(scenario, max_config_calls=_MOST_RUNS_OF_A_POINT)
        facade = AlgorithmConfigurationFacade(scenario, intensifier=intensifier, logging_level=logging.ERROR)
        for runs in range(1, BUDGETS[-1] + 1):
            trial = facade.ask()
            cost = task.cost(applying(task.space, dict(trial.config)), int(trial.instance), trial.seed)
            facade.tell(trial, TrialValue(cost), save=False)
            if runs in BUDGETS:
                chosen.append(applying(task.space, dict(facade.intensifier.get_incumbent())))
    return chosen


def _configuration_space(task: Task) -> ConfigurationSpace:
    """The start is the default configuration, which the facade runs first."""
    space = ConfigurationSpace(seed=task.seed)
    for parameter in task.space:
        default = task.start.get(parameter.name)
        if parameter.choices:
            space.add(Categorical(parameter.name, parameter.choices, default=default or parameter.choices[0]))
        else:
            kind = Integer if parameter.integer else Float
            space.add(kind(parameter.name, (parameter.low, parameter.high), default=default, log=parameter.log))
        if parameter.parent:
            space.add(InCondition(space[parameter.name], space[parameter.parent], parameter.when))
    return space


if __name__ == "__main__":
    os.environ["LOKY_MAX_CPU_COUNT"] = "1"  # threads only slow its small forests down
    warnings.simplefilter("ignore", RuntimeWarning)
    serve(smac)
