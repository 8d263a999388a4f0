"""The further starting configurations of a study, as points of its space."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from metaheur.common.errors import InputError, brief, errors_in
from metaheur.config.overrides import flatten
from metaheur.config.run_config import RunConfig
from metaheur.config.space import Space

_SHOWN_DIFFERENCES = 4

log = logging.getLogger("metaheur")


def other_starts(
    written: Any, start: RunConfig, space: Space, config_of: Callable[[Any], RunConfig]
) -> list[dict[str, Any]]:
    """Return the point of each of a study's `starts`. `config_of` gives the config of a preset or a file."""
    if written is None:
        return []
    if not isinstance(written, list | tuple):
        written = [written]

    points = []
    seen = {"algorithm": start.identity()}
    for index, item in enumerate(written):
        place = f"starts[{index}]"
        with errors_in(place):
            config = _config(item, start, space.base, config_of)
            point = space.locate(config)
            space.check_allowed(point)
            _check_reached(config, space.apply(start, point))

        identity = config.identity()
        twins = [earlier for earlier, other in seen.items() if other == identity]
        if twins:
            log.warning("%s is the same configuration as %s, and is left out.", place, twins[0])
            continue
        seen[place] = identity
        points.append(point)
        warn_if_outside(point, space, place, number=len(points))
    return points


def _config(written: Any, start: RunConfig, base: Path, config_of: Callable[[Any], RunConfig]) -> RunConfig:
    if isinstance(written, str | Path):
        written = {"preset": written}
    if not isinstance(written, Mapping):
        raise InputError(f"should be a preset, a file, or a mapping of dotted keys to values, not {brief(written)}")

    keys = dict(written)
    config = start
    if "preset" in keys:  # its own budget is only a default, and all trials have the study's
        config = replace(config_of(keys.pop("preset")), budget=start.budget)
    return config.with_dotted_keys(keys, base).resolved()


def _check_reached(wanted: RunConfig, reached: RunConfig) -> None:
    """Refuse a start that its point does not give back, since it would run as another configuration."""
    own = flatten(wanted.identity())
    in_space = flatten(reached.identity())
    differing = [key for key in own | in_space if own.get(key) != in_space.get(key)]
    if not differing:
        return

    other_parts = tuple(key.removesuffix("name") for key in differing if key.endswith(".name"))
    keys = [key for key in differing if key.endswith(".name") or not key.startswith(other_parts)]
    keys = [key for key in keys if f"{key}." not in other_parts]
    shown = [f"{key.removesuffix('.name')} = {brief(own.get(key))}" for key in keys[:_SHOWN_DIFFERENCES]]
    if len(keys) > _SHOWN_DIFFERENCES:
        shown.append("...")
    raise InputError(
        f"differs from `algorithm` in what the space does not vary there: {', '.join(shown)}. "
        "Add that to the space, or make the two agree"
    )


def warn_if_outside(point: Mapping[str, Any], space: Space, place: str, number: int) -> None:
    """Warn of each value of a starting configuration that lies outside the space. `place` names that start."""
    for dimension in space.dimensions:
        if dimension.name in point and not dimension.holds(point[dimension.name]):
            message = "%s has %s = %s, outside the space. It is trial %d all the same.%s"
            value = point[dimension.name]
            log.warning(message, place, dimension.key, value, number, dimension.range_hint(value))
