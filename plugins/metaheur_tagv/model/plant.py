"""A plant's facts, whatever form they came in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from metaheur import Floats, InputError, Ints, Settings, as_numbers, suggestion

MAX_MACHINES = 10_000
LARGEST_VALUE = 1e15

Amount = Annotated[float, Field(ge=0, le=LARGEST_VALUE)]
Coordinate = Annotated[float, Field(ge=-LARGEST_VALUE, le=LARGEST_VALUE)]


@dataclass(frozen=True)
class Plant:
    names: list[str]
    sources: Ints
    targets: Ints
    flows: Floats
    """One for each directed arc. No arc repeats, and none leads from a machine to itself."""
    positions: Floats | None = None
    unit_times: Floats | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The problem settings that the file gives."""

    @property
    def is_placed(self) -> bool:
        return self.positions is not None and not np.isnan(self.positions).any()

    @classmethod
    def from_arcs(cls, names: list[str], sources: Any, targets: Any, flows: Any, **rest: Any) -> Self:
        """Repeated arcs add up. The diagonal is ignored."""
        check_size(len(names))
        sources, targets = np.asarray(sources, np.int64), np.asarray(targets, np.int64)
        flows = np.asarray(flows, np.float64)
        kept = (sources != targets) & (flows > 0)
        arcs, index = np.unique(sources[kept] * len(names) + targets[kept], return_inverse=True)
        sources, targets = (ends.astype(np.int32) for ends in np.divmod(arcs, max(1, len(names))))
        return cls(names, sources, targets, np.bincount(index, flows[kept], len(arcs)).astype(np.float64), **rest)


def check_size(machines: int) -> None:
    if machines > MAX_MACHINES:
        raise InputError(f"has {machines:,} machines, past the limit of {MAX_MACHINES:,}")


class _Machine(Settings):
    name: str = Field(min_length=1)
    x: Coordinate | None = None
    y: Coordinate | None = None
    unit_time: Amount | None = None

    @model_validator(mode="before")
    @classmethod
    def _accept_bare_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str | int) else value


class _Flow(Settings):
    source: str = Field(alias="from")
    to: str
    flow: Amount


class _Document(Settings):
    machines: list[_Machine]
    flows: list[_Flow]
    name: Any = None
    description: Any = None
    loops: Any = None
    tolerance: Any = None
    intra_weight: Any = None
    six_sigma: Any = None
    separate_zones: Any = None
    agv_time: Any = None


SETTINGS = ("loops", "tolerance", "intra_weight", "six_sigma", "separate_zones", "agv_time")


def plant_from_document(content: Any) -> Plant:
    if isinstance(content, Mapping) and isinstance(content.get("machines"), list):
        check_size(len(content["machines"]))
    document = _Document.checked(content)
    index: dict[str, int] = {}
    for place, machine in enumerate(document.machines):
        if index.setdefault(machine.name, place) != place:
            raise InputError(f"machines[{place}]: the name {machine.name!r} is used twice")
    for place, arc in enumerate(document.flows):
        for end, name in (("from", arc.source), ("to", arc.to)):
            if name not in index:
                raise InputError(f"flows[{place}].{end}: unknown machine {name!r}. {suggestion(name, index)}")
    unit_times = _columns(document.machines, "unit_time")
    return Plant.from_arcs(
        list(index),
        [index[arc.source] for arc in document.flows],
        [index[arc.to] for arc in document.flows],
        [arc.flow for arc in document.flows],
        positions=_columns(document.machines, "x", "y"),
        unit_times=None if unit_times is None else unit_times[:, 0],
        settings={key: value for key in SETTINGS if (value := getattr(document, key)) is not None},
    )


def _columns(machines: list[_Machine], *keys: str) -> Floats | None:
    """The values of every machine, with NaN where one has none, or None where no machine has any."""
    values = np.array([[getattr(machine, key) for key in keys] for machine in machines], dtype=np.float64)
    return None if np.isnan(values).all() else values


class _Arrays(Settings):
    flows: Any
    names: list[str] | None = None
    positions: Any = None
    unit_times: Any = None


def plant_from_python(data: Any) -> Plant:
    """A flow matrix; a mapping of `flows` (a matrix), `names`, `positions` and `unit_times`; or a plant document."""
    if isinstance(data, Plant):
        return data
    if isinstance(data, Mapping) and "machines" in data:
        return plant_from_document(data)
    arrays = _Arrays.checked(data if isinstance(data, Mapping) else {"flows": data})
    if hasattr(arrays.flows, "columns"):  # a DataFrame, whose labels name the machines
        if set(arrays.flows.columns) != set(arrays.flows.index):
            raise InputError("flows: the rows and the columns should name the same machines")
        arrays.names = arrays.names or [str(name) for name in arrays.flows.index]
        arrays.flows = arrays.flows[list(arrays.flows.index)]
    count = len(arrays.flows) if hasattr(arrays.flows, "__len__") else 0
    check_size(count)
    names = arrays.names or [f"M{number + 1}" for number in range(count)]
    if len(names) != count or len(set(names)) != count:
        raise InputError(f"names: should be {count} different names, one for each row of the flows")
    matrix = _numbers("flows", arrays.flows, (count, count), least=0)
    sources, targets = matrix.nonzero()
    return Plant.from_arcs(
        names,
        sources,
        targets,
        matrix[sources, targets],
        positions=None if arrays.positions is None else _numbers("positions", arrays.positions, (count, 2)),
        unit_times=None if arrays.unit_times is None else _numbers("unit_times", arrays.unit_times, (count,), least=0),
    )


def _numbers(name: str, values: Any, shape: tuple[int, ...], least: float = -LARGEST_VALUE) -> Floats:
    array = as_numbers(values, name, least)
    if array.shape != shape:
        raise InputError(f"{name}: should have the shape {shape}, not {array.shape}")
    return array
