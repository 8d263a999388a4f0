"""The `tagv` problem."""

import logging
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeGuard

import numpy as np

from metaheur import (
    Floats,
    Graph,
    InputError,
    InputFile,
    Inspection,
    Ints,
    Neighbourhood,
    Problem,
    param,
    read_document,
    suggestion,
)
from metaheur_plant_tables.hints import FormName, Hints
from metaheur_plant_tables.layout import read_layout
from metaheur_plant_tables.reader import read_flows
from metaheur_tagv.drawing.guide_paths import assignment_csv
from metaheur_tagv.layouts import NO_POINTS, read_trade_off
from metaheur_tagv.model.arrays import Model, Rules, build_model
from metaheur_tagv.model.assessment import Assessment
from metaheur_tagv.model.generator import generate_plant
from metaheur_tagv.model.plant import Plant, given_settings, plant_from_document, plant_from_python
from metaheur_tagv.model.report import summarise
from metaheur_tagv.model.scoring import SMALLEST_LOOP, score_layouts
from metaheur_tagv.search.ant_graph import plant_graph
from metaheur_tagv.search.moves import new_moves
from metaheur_tagv.search.random_zones import random_zones
from metaheur_tagv.tables import plant_from_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_LOOPS = 1_000

_UNASSIGNED = -1
_NEEDS_LOOPS = "a layout needs 'loops', a list of lists of machine names"

log = logging.getLogger("metaheur")


class TandemLoops(Problem):
    """The problem of grouping a plant's machines into balanced tandem AGV loops, each with one vehicle.

    A solution, called a layout, gives each machine's loop. The objective is the flow between loops plus the weighted
    flow of the heaviest loop. A setting that is not given comes from the plant.
    """

    interchangeable_labels = True
    default_parts = {"repair": "guided"}
    inspection_covers_log = True

    loops: int | None = param(None, "Number of loops, L.", ge=1, le=MAX_LOOPS)
    tolerance: float | None = param(
        None,
        "How far a loop's share of the flow inside loops may lie from 1/L, as a fraction. By default min(0.1, 0.9/L).",
        gt=0,
        le=1,
    )
    intra_weight: float | None = param(
        None,
        "Weight of the heaviest loop's flow in the objective, where flow between loops weighs 1. By default 1.",
        ge=0,
        le=1e9,
    )
    six_sigma: bool | None = param(
        None, "Whether the loops' shares must reach Cp ≥ 2 and Cpk ≥ 1.5. By default they must."
    )
    separate_zones: bool | None = param(
        None, "Whether the loops' convex hulls must stay apart. By default they must, where machines have positions."
    )
    agv_time: float | None = param(
        None, "A vehicle's working time in the period, in the unit of unit_time. By default unlimited.", gt=0
    )
    machines: InputFile | None = param(None, "A file with a table of the machines, with x, y and unit time.")
    demand: InputFile | None = param(None, "A file with a table of the parts' demand, or of their pieces a container.")
    default_demand: float | None = param(None, "The demand of a part for which no table gives one.", ge=0, le=1e15)
    sheet: str | None = param(None, "The name of the workbook's sheet of flows, where it has several.")
    table: str | None = param(None, "The title of the table of flows, or the cell where its header starts, such as A9.")
    form: FormName | None = param(None, "The form of the table of flows, where it can be read in two.")
    columns: dict[str, str] | None = param(
        None, "The headers of a table that has unusual ones, as in {from: Quelle, to: Senke, flow: Menge}."
    )
    where: dict[str, str | list[str]] | None = param(None, "The rows of a table that count, as in {Status: Active}.")
    decimal: Literal["point", "comma"] | None = param(None, "The tables' decimal mark, where 1.234 is ambiguous.")
    dates: Literal["day-first", "month-first"] | None = param(None, "How to read 03/04/2026, where that matters.")
    route_separator: str | None = param(None, "What stands between the machines of a routing, where that is ambiguous.")
    point: int | None = param(None, "The point of a trade-off.csv to score or to start from, if it has several.", ge=1)

    @classmethod
    def examples(cls) -> list[tuple[dict[str, Any], Any]]:
        """Return two small plants: one with positions and a workload limit, and one with neither."""
        timed = generate_plant(12, 3)
        for machine in timed["machines"]:
            machine["unit_time"] = 1
        return [
            ({"tolerance": 0.3, "agv_time": 1500}, timed),
            ({"tolerance": 0.3}, generate_plant(12, 3, placed=False)),
        ]

    def read(self, file: InputFile) -> Plant:
        """Read a plant from a JSON or YAML file, or from tables."""
        if _is_document(file):
            if self.machines:
                raise file.error("lists its own machines. problem.machines is for flows that come as a table")
            if self.demand:
                raise file.error("lists its own flows. problem.demand is for routes that come as a table")
            return plant_from_document(read_document(file, scalars_as_text=True))
        return plant_from_tables(read_flows(file, self.machines, self.demand, self._hints()))

    def inspect(self, data: Any) -> Inspection:
        """Tell how a plant was read, its heaviest flows and whatever looks odd. Its document is a plant file."""
        from metaheur_tagv.inspection import inspect_plant

        plant = plant_from_python(data)
        settings = given_settings(TandemLoops.checked({**plant.settings, **given_settings(self)}))
        return inspect_plant(plant, settings)

    def read_solution(self, file: InputFile) -> Ints:
        """Read a layout from a JSON or YAML file, a table of machines and their loops, or a trade-off's table."""
        return self.parse(self._read_description(file))

    def _read_description(self, file: InputFile) -> Mapping[str, Any]:
        """A file's layout, in the form that `describe` gives."""
        if not _is_document(file):
            loops = read_trade_off(file, self.point)
            if loops is None:
                loops = read_layout(file, self._hints())
            return {"loops": loops}

        if self.point is not None:
            raise file.error(NO_POINTS)
        document = read_document(file)
        if not isinstance(document, dict):
            raise file.error("holds no solution: it should be a mapping, as `solve --json` prints")
        description = document.get("solution", document)
        return description if isinstance(description, dict) else {}

    def settings_from_solution(self, data: Any, solution: Any, is_scoring: bool) -> dict[str, Any]:
        """Return the layout's number of loops, unless the user has set one. A search also keeps the plant's own."""
        is_file = isinstance(solution, InputFile)
        if self.point is not None and not is_file:
            raise InputError(f"initializer.solution: {NO_POINTS}")
        if self.loops is not None or self._has_own_formats():
            return {}
        plant_has_loops = "loops" in plant_from_python(data).settings
        if plant_has_loops and not is_scoring:
            return {}

        if isinstance(solution, list) and not _is_list_of_loops(solution):
            return {} if plant_has_loops else _settings_from_labels(solution)
        if is_file:
            loops = self._read_description(solution).get("loops")
        elif isinstance(solution, Mapping):
            loops = solution.get("loops")
        else:
            loops = solution
        if _is_list_of_loops(loops):
            return {"loops": len(loops)}
        if plant_has_loops:  # reading the layout will say what is wrong with it
            return {}
        place = solution.path if is_file else "initializer.solution"
        raise InputError(f"{place}: {_NEEDS_LOOPS}")

    def _has_own_formats(self) -> bool:
        """Whether a subclass takes plants or layouts in forms that only its own methods understand."""
        methods = ("load", "parse", "read_solution")
        return any(getattr(type(self), name) is not getattr(TandemLoops, name) for name in methods)

    def _hints(self) -> Hints:
        return Hints(
            sheet=self.sheet,
            table=self.table,
            form=self.form,
            columns=self.columns or {},
            decimal=self.decimal,
            dates=self.dates,
            route_separator=self.route_separator,
            default_demand=self.default_demand,
            where=self.where or {},
        )

    def load(self, data: Any) -> None:
        """Take a plant: a flow matrix, a mapping of arrays, or the content of a plant file."""
        self.plant = plant_from_python(data)
        rules = self._rules()
        self.size = len(self.plant.names)
        self.groups = rules.loops
        if self.size < SMALLEST_LOOP * rules.loops:
            raise InputError(
                f"{self.size} machines cannot fill {rules.loops} loops: each loop needs at least {SMALLEST_LOOP} "
                f"machines, so this plant has room for {self.size // SMALLEST_LOOP}"
            )
        if not len(self.plant.flows):
            log.warning("No flow leads from one machine to another, so no layout has less than any other.")
        self.model = build_model(self.plant, rules)

    def _rules(self) -> Rules:
        """The problem's own settings, then the plant's, then the defaults."""
        given = TandemLoops.checked({**self.plant.settings, **given_settings(self)})
        if given.loops is None:
            raise InputError("the number of loops is missing. Give it, for example, with --set problem.loops=3")
        return Rules(
            loops=given.loops,
            tolerance=given.tolerance or min(0.1, 0.9 / given.loops),
            intra_weight=1.0 if given.intra_weight is None else given.intra_weight,
            six_sigma=given.six_sigma is not False,
            agv_time=given.agv_time or math.inf,
            separate_zones=given.separate_zones is not False and self.plant.positions is not None,
        )

    def layout_model(self) -> Model:
        """Return the plant and its settings as arrays. The parts that are made for this problem need it."""
        return self.model

    def score(self, solutions: Ints) -> tuple[Floats, Floats]:
        """Return each layout's objective and its total violation."""
        if solutions.shape[1] != self.size:
            raise ValueError(f"a layout has {self.size} machines, not {solutions.shape[1]}")
        return score_layouts(self.model, solutions)

    def violations(self, solution: Ints) -> dict[str, float]:
        """Return the constraints that a layout breaks, each with the amount."""
        return self._assess(solution).broken

    def metrics(self, solution: Ints) -> dict[str, Any]:
        """Return a layout's flows, shares and capability indices."""
        return self._assess(solution).metrics()

    def summary(self, solution: Ints) -> str:
        """Report a layout's loops, figures and constraints as text."""
        return summarise(self._assess(solution), self.plant.names)

    def describe(self, solution: Ints) -> dict[str, Any]:
        """Return a layout as `loops`, a list of lists of machine names."""
        return {"loops": self._assess(solution).members(self.plant.names)}

    def _assess(self, solution: Ints) -> Assessment:
        return Assessment.of(self.model, solution)

    def parse(self, description: Mapping[str, Any]) -> Ints:
        """Turn what `describe` returns back into a layout."""
        loops = description.get("loops")
        if not _is_list_of_loops(loops):
            raise InputError(_NEEDS_LOOPS)
        if len(loops) != self.groups:
            raise InputError(f"the layout has {len(loops)} loops, not {self.groups}. Set problem.loops={len(loops)}")
        return _layout_from_names(loops, self.plant.names)

    def export(self, solution: Ints) -> dict[str, str]:
        """Return the file assignment.csv, which gives each machine's loop."""
        return {"assignment.csv": assignment_csv(self.plant, self._assess(solution))}

    def draw(self, solution: Ints, figure: "Figure") -> None:
        """Draw a layout on the floor, or as a from-to chart if the machines have no positions."""
        from metaheur_tagv.drawing.layout import draw_layout

        draw_layout(self.plant, self._assess(solution), figure)

    def graph(self, candidates: int | None) -> Graph:
        """Return the graph on which ants walk tours of the machines, which are then cut into loops."""
        return plant_graph(self.plant, self.model, candidates)

    def neighbourhood(self) -> Neighbourhood:
        """Return the moves of a machine to another loop, and the swaps of two machines."""
        return new_moves(self.model)

    def random_solutions(self, count: int, rng: np.random.Generator) -> Ints:
        """Return layouts that are roughly balanced: zones that do not overlap, or else loops of equal size."""
        if self.model.rules.separate_zones:
            return np.array([random_zones(self.model, rng) for _ in range(count)])
        equal_loops = np.arange(self.size, dtype=np.int32) % self.model.rules.loops
        return rng.permuted(np.tile(equal_loops, (count, 1)), axis=1)

    def features(self) -> Any:
        """Return what KMeans clusters: the positions, or else the rows of the flows in both directions."""
        if self.plant.is_placed:
            return self.plant.positions
        from scipy.sparse import csr_matrix

        links = self.model.links
        return csr_matrix((links.flow, links.partner, links.first), shape=(self.size, self.size))


def _is_document(file: InputFile) -> bool:
    """Whether a file is JSON or YAML, and not a table."""
    if file.path.suffix.lower() in (".json", ".yaml", ".yml"):
        return True
    return file.content.lstrip().startswith(b"{")


def _is_list_of_loops(loops: Any) -> TypeGuard[list[list[Any]]]:
    return isinstance(loops, list) and bool(loops) and all(isinstance(loop, list) for loop in loops)


def _settings_from_labels(labels: list[Any]) -> dict[str, Any]:
    """A list of each machine's loop tells the number of loops only if it counts from 0 and skips none."""
    if not labels or not all(isinstance(label, int | float) for label in labels):
        return {}
    used = set(labels)
    if used != set(range(len(used))):
        return {}
    return {"loops": len(used)}


def _layout_from_names(loops: list[list[Any]], names: list[str]) -> Ints:
    """Each machine's loop. A name that is not found as written may differ in case."""
    index_of = {name: machine for machine, name in enumerate(names)}
    spelling_of = {name.casefold(): name for name in names}

    layout = np.full(len(names), _UNASSIGNED, np.int32)
    for loop, members in enumerate(loops):
        for member in members:
            name = str(member)
            if name not in index_of:
                name = spelling_of.get(name.casefold(), name)
            if name not in index_of:
                raise InputError(f"loop {loop + 1}: unknown machine {name!r}. {suggestion(name, index_of)}")
            machine = index_of[name]
            if layout[machine] != _UNASSIGNED:
                raise InputError(f"loop {loop + 1}: the machine {name!r} is listed twice")
            layout[machine] = loop

    for name, assigned in zip(names, layout, strict=True):
        if assigned == _UNASSIGNED:
            raise InputError(f"the machine {name!r} is in no loop")
    return layout
