"""A space and its trials in Optuna's terms.

Optuna checks the steps of real numbers in decimal arithmetic, which a step such as 1/3 fails. So its samplers choose
the number of a step, and its stored study holds the value, in a range without steps.
"""

from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.trial import FrozenTrial, TrialState, create_trial
from optuna.trial import Trial as OptunaTrial

from metaheur.config.dimensions import Dimension, Range
from metaheur.config.space import Space
from metaheur.tuning.trials import Trial


def suggest(trial: OptunaTrial, dimension: Dimension) -> Any:
    """The value that the trial's sampler draws for the dimension."""
    span = dimension.values
    if not isinstance(span, Range):
        return trial.suggest_categorical(dimension.name, span)
    if span.step:
        step_number = trial.suggest_int(dimension.name, 0, span.last_step)
        return span.at_step(step_number)
    if span.int:
        return trial.suggest_int(dimension.name, int(span.low), int(span.high), log=span.log)
    value = trial.suggest_float(dimension.name, span.low, span.high, log=span.log)
    return dimension.tidied(value)


def for_sampler(trial: Trial, space: Space, state: TrialState, value: float | None) -> FrozenTrial:
    """A trial as `suggest` would have drawn it."""
    params, distributions = _parameters(trial, space)
    for dimension in space.dimensions:
        span = dimension.values
        if dimension.name in params and isinstance(span, Range) and span.step:
            params[dimension.name] = span.nearest_step(params[dimension.name])
            distributions[dimension.name] = IntDistribution(0, span.last_step)
    return create_trial(state=state, value=value, params=params, distributions=distributions)


def for_storage(trial: Trial, space: Space, state: TrialState, value: float | None) -> FrozenTrial:
    """A trial as optuna-dashboard is to show it."""
    params, distributions = _parameters(trial, space)
    return create_trial(
        state=state,
        value=value,
        params=params,
        distributions=distributions,
        intermediate_values=trial.scores,
        user_attrs={"point": trial.point},
    )


def _parameters(trial: Trial, space: Space) -> tuple[dict[str, Any], dict[str, BaseDistribution]]:
    """The trial's values and their distributions. The start's values that lie outside the space are left out."""
    params = {}
    distributions = {}
    for dimension in space.dimensions:
        name = dimension.name
        if name in trial.point and dimension.holds(trial.point[name]):
            params[name] = trial.point[name]
            distributions[name] = _distribution(dimension)
    return params, distributions


def _distribution(dimension: Dimension) -> BaseDistribution:
    span = dimension.values
    if not isinstance(span, Range):
        return CategoricalDistribution(span)
    if span.int:
        highest = span.at_step(span.last_step)
        return IntDistribution(int(span.low), int(highest), log=span.log, step=int(span.spacing))
    return FloatDistribution(span.low, span.high, log=span.log)
