"""Warns of settings that are valid, but probably not what the user meant."""

from collections.abc import Iterable, Iterator

from metaheur.common.command import warn_once
from metaheur.config.part_spec import PartSpec
from metaheur.config.part_tree import specs_at
from metaheur.config.run_config import RunConfig
from metaheur.core.aliases import aliases_of
from metaheur.core.lookalikes import ignored_names
from metaheur.core.pipeline import Pipeline
from metaheur.core.population import Population
from metaheur.core.problem import Problem


def warn_of_doubtful_values(configs: Iterable[RunConfig]) -> None:
    """Log a warning for each doubtful value. It is given once, however many of the configs have the value."""
    for config in configs:
        _warn_of_missing_update(config)
        for part in config.chosen_parts():
            for warning in _warnings_about(part):
                warn_once(warning)


def warn_of_idle_settings(pipeline: Pipeline, problem: Problem) -> None:
    """Log what has no effect, of the problem's attributes and the parts' settings. Each is said once in a command."""
    for warning in ignored_names(problem):
        warn_once(warning)
    for part in pipeline.all_parts():
        for warning in part.doubts_on(problem):
            warn_once(warning)


def _warn_of_missing_update(config: RunConfig) -> None:
    constructor = config.parts.get("constructor")
    if constructor is None or specs_at(config.parts, "update"):
        return
    memory = constructor.load_class().memory
    if memory and issubclass(memory, Population):
        warn_once(f"There is no update, so the solutions that {constructor.name} works from are never replaced.")


def _warnings_about(part: PartSpec) -> Iterator[str]:
    plugin_class = part.load_class()
    for alias in aliases_of(plugin_class).values():
        if alias.parameter in part.set_by_own_name:
            value = part.params[alias.parameter]
            warning = alias.doubt(part.role, plugin_class, value)
            if warning:
                yield warning
