"""A plant's facts, whatever form they came in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from metaheur import Floats, InputError, Ints, Settings, as_numbers, suggestion
from metaheur_plant_tables.account import Account
from metaheur_tagv.model.machine_rules import NameLists

MAX_MACHINES = 10_000
LARGEST_VALUE = 1e15

Amount = Annotated[float, Field(ge=0, le=LARGEST_VALUE)]
Coordinate = Annotated[float, Field(ge=-LARGEST_VALUE, le=LARGEST_VALUE)]


@dataclass(frozen=True)
class Plant:
    """A plant's machines and the flows between them. A machine is known by its index in `names`."""

    names: list[str]
    sources: Ints
    targets: Ints
    flows: Floats
    """One for each directed arc. No arc repeats, and none leads from a machine to itself."""
    positions: Floats | None = None
    """Each machine's x and y, with NaN where one is missing."""
    unit_times: Floats | None = None
    """Each machine's time for one unit of inflow, with NaN where it is missing."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The problem settings that the file gives."""
    account: Account | None = None
    """How it was read, if it came from tables."""
    name: str = ""

    @property
    def is_placed(self) -> bool:
        """Whether every machine has a position."""
        return self.positions is not None and not np.isnan(self.positions).any()

    def totals(self) -> str:
        """Return the figures by which a user can tell that a plant was understood."""
        return f"{len(self.names):,} machines, {len(self.flows):,} arcs, total flow {self.flows.sum():,.12g}"

    @classmethod
    def from_arcs(cls, names: list[str], sources: Any, targets: Any, flows: Any, **rest: Any) -> Self:
        """Make a plant from a list of arcs. Repeated arcs add up, and those from a machine to itself are ignored."""
        size = len(names)
        check_size(size)
        sources = np.asarray(sources, np.int64)
        targets = np.asarray(targets, np.int64)
        flows = np.asarray(flows, np.float64)

        # A cell is an entry of the flattened from-to chart.
        kept = (sources != targets) & (flows > 0)
        cell_of_arc = sources[kept] * size + targets[kept]
        cells, index_of_arc = np.unique(cell_of_arc, return_inverse=True)
        totals = np.bincount(index_of_arc, flows[kept], len(cells)).astype(np.float64)
        rows, columns = np.divmod(cells, max(1, size))
        return cls(names, rows.astype(np.int32), columns.astype(np.int32), totals, **rest)


def check_size(machines: int) -> None:
    """Refuse a plant with too many machines."""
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
        if isinstance(value, str | int):
            return {"name": value}
        return value


class _Flow(Settings):
    source: str = Field(alias="from")
    to: str
    flow: Amount


class _Document(Settings):
    """A plant file. The problem checks the settings later, together with those that override them."""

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
    objective: Any = None
    vehicle: Any = None
    together: NameLists | None = None
    apart: NameLists | None = None
    max_machines: Any = None


SETTINGS = [key for key in _Document.model_fields if key not in ("machines", "flows", "name", "description")]


def given_settings(source: object) -> dict[str, Any]:
    """Return those of the `SETTINGS` that a plant file or a problem gives a value."""
    values = {key: getattr(source, key) for key in SETTINGS}
    return {key: value for key, value in values.items() if value is not None}


def plant_from_document(content: Any) -> Plant:
    """Make a plant from the content of a JSON or YAML plant file."""
    if isinstance(content, Mapping) and isinstance(content.get("machines"), list):
        check_size(len(content["machines"]))
    document = _Document.checked(content)
    index_of = _index_by_name(document.machines)
    _check_ends(document.flows, index_of)

    unit_times = _columns(document.machines, "unit_time")
    if unit_times is not None:
        unit_times = unit_times.ravel()

    return Plant.from_arcs(
        names=list(index_of),
        sources=[index_of[arc.source] for arc in document.flows],
        targets=[index_of[arc.to] for arc in document.flows],
        flows=[arc.flow for arc in document.flows],
        positions=_columns(document.machines, "x", "y"),
        unit_times=unit_times,
        settings=given_settings(document),
        name=str(document.name or ""),
    )


def _index_by_name(machines: list[_Machine]) -> dict[str, int]:
    index_of: dict[str, int] = {}
    for index, machine in enumerate(machines):
        if machine.name in index_of:
            raise InputError(f"machines[{index}]: the name {machine.name!r} is used twice")
        index_of[machine.name] = index
    return index_of


def _check_ends(arcs: list[_Flow], known: Mapping[str, int]) -> None:
    for index, arc in enumerate(arcs):
        for end, name in (("from", arc.source), ("to", arc.to)):
            if name not in known:
                raise InputError(f"flows[{index}].{end}: unknown machine {name!r}. {suggestion(name, known)}")


def _columns(machines: list[_Machine], *keys: str) -> Floats | None:
    """The values of every machine, with NaN where one has none, or None where no machine has any."""
    rows = []
    for machine in machines:
        rows.append([getattr(machine, key) for key in keys])
    values = np.array(rows, dtype=np.float64)
    if np.isnan(values).all():
        return None
    return values


class _Arrays(Settings):
    flows: Any
    names: list[str] | None = None
    positions: Any = None
    unit_times: Any = None


def plant_from_python(data: Any) -> Plant:
    """Make a plant from a flow matrix, from the content of a plant file, or from a mapping of arrays.

    The mapping has `flows`, which is a matrix, and may have `names`, `positions` and `unit_times`.
    """
    if isinstance(data, Plant):
        return data
    if not isinstance(data, Mapping):
        data = {"flows": data}
    if "machines" in data:
        return plant_from_document(data)

    arrays = _Arrays.checked(data)
    if hasattr(arrays.flows, "columns"):
        _use_frame_labels(arrays)
    return _plant_from_arrays(arrays)


def _use_frame_labels(arrays: _Arrays) -> None:
    """Name the machines by a DataFrame's labels, and put its columns in the order of its rows."""
    frame = arrays.flows
    if set(frame.columns) != set(frame.index):
        raise InputError("flows: the rows and the columns should name the same machines")
    if not arrays.names:
        arrays.names = [str(label) for label in frame.index]
    arrays.flows = frame[list(frame.index)]


def _plant_from_arrays(arrays: _Arrays) -> Plant:
    count = 0
    if hasattr(arrays.flows, "__len__"):
        count = len(arrays.flows)
    check_size(count)

    names = arrays.names or [f"M{number + 1}" for number in range(count)]
    if len(names) != count or len(set(names)) != count:
        raise InputError(f"names: should be {count} different names, one for each row of the flows")

    matrix = _numbers("flows", arrays.flows, (count, count), least=0)
    positions = None
    if arrays.positions is not None:
        positions = _numbers("positions", arrays.positions, (count, 2))
    unit_times = None
    if arrays.unit_times is not None:
        unit_times = _numbers("unit_times", arrays.unit_times, (count,), least=0)

    sources, targets = matrix.nonzero()
    flows = matrix[sources, targets]
    return Plant.from_arcs(names, sources, targets, flows, positions=positions, unit_times=unit_times)


def _numbers(name: str, values: Any, shape: tuple[int, ...], least: float = -LARGEST_VALUE) -> Floats:
    array = as_numbers(values, name, least)
    if array.shape != shape:
        raise InputError(f"{name}: should have the shape {shape}, not {array.shape}")
    return array
