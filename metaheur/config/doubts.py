"""Warns of a parameter whose value was probably meant for its alias."""

import logging
from collections.abc import Iterable, Iterator

from metaheur.config.part_spec import PartSpec
from metaheur.config.run_config import RunConfig
from metaheur.core.aliases import aliases_of

log = logging.getLogger("metaheur")


def warn_of_doubtful_values(configs: Iterable[RunConfig]) -> None:
    """Log a warning for each doubtful value. It is given once, however many of the configs have the value."""
    warnings: set[str] = set()
    for config in configs:
        for part in config.chosen_parts():
            warnings.update(_warnings_about(part))
    for warning in sorted(warnings):
        log.warning("%s", warning)


def _warnings_about(part: PartSpec) -> Iterator[str]:
    plugin_class = part.load_class()
    for alias in aliases_of(plugin_class).values():
        if alias.parameter in part.set_by_own_name:
            value = part.params[alias.parameter]
            warning = alias.doubt(part.role, plugin_class, value)
            if warning:
                yield warning
