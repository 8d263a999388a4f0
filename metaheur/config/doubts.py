"""Warns of a parameter whose value was probably meant for its alias."""

import logging
from collections.abc import Iterable

from metaheur.config.run_config import RunConfig
from metaheur.core.aliases import aliases_of

log = logging.getLogger("metaheur")


def warn_of_doubtful_values(configs: Iterable[RunConfig]) -> None:
    """Give each warning once, however many of the configs have the value."""
    doubts = set()
    for config in configs:
        for part in filter(None, config.parts.values()):
            kind = part.load_class()
            for alias in aliases_of(kind).values():
                if alias.parameter in part.spelt:
                    doubts.add(alias.doubt(part.role, kind, part.params[alias.parameter]))
    for doubt in sorted(filter(None, doubts)):
        log.warning("%s", doubt)
