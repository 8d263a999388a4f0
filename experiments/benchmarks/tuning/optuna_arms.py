"""Random search and plain TPE, as Optuna's users write them: a trial is the mean cost on all training instances."""

from functools import partial
from statistics import fmean

import optuna

from tuning.scenario import BUDGETS, TRAINING_INSTANCES, Task
from tuning.space import Point


def random_search(task: Task) -> list[Point]:
    return _optimise(task, optuna.samplers.RandomSampler(task.seed))


def tpe(task: Task) -> list[Point]:
    return _optimise(task, optuna.samplers.TPESampler(seed=task.seed))


def _optimise(task: Task, sampler: optuna.samplers.BaseSampler) -> list[Point]:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=sampler)
    study.enqueue_trial(task.start)
    chosen = []
    for budget in BUDGETS:
        trials_left = budget // TRAINING_INSTANCES - len(study.trials)
        study.optimize(partial(_mean_cost, task), n_trials=trials_left)
        chosen.append(study.best_params)
    return chosen


def _mean_cost(task: Task, trial: optuna.Trial) -> float:
    for parameter in task.space:
        if not parameter.applies(trial.params):
            continue
        if parameter.choices:
            trial.suggest_categorical(parameter.name, parameter.choices)
        elif parameter.integer:
            trial.suggest_int(parameter.name, parameter.low, parameter.high, log=parameter.log)
        else:
            trial.suggest_float(parameter.name, parameter.low, parameter.high, log=parameter.log)
    point = trial.params
    return fmean(task.cost(point, instance, task.seed) for instance in range(TRAINING_INSTANCES))
