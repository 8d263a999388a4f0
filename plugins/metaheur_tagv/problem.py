"""The `tagv` problem."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from metaheur import (
    Floats,
    Graph,
    Groupings,
    InputError,
    InputFile,
    Inspection,
    Ints,
    Neighbourhood,
    Problem,
    param,
    read_document,
)
from metaheur_plant_tables.hints import FormName, Hints
from metaheur_plant_tables.reader import read_flows
from metaheur_tagv.design_search.moves import new_design_moves
from metaheur_tagv.designer import Designer
from metaheur_tagv.layouts import (
    NEEDS_LOOPS,
    PATHS_NEED_A_VEHICLE,
    is_document,
    is_list_of_loops,
    layout_from_names,
    loops_from_labels,
    read_description,
    read_loops,
)
from metaheur_tagv.model.arrays import Model, build_model
from metaheur_tagv.model.assessment import Assessment
from metaheur_tagv.model.contradictions import refuse_contradictions
from metaheur_tagv.model.generator import generate_plant
from metaheur_tagv.model.machine_rules import NameLists, machine_lists, pairs_of
from metaheur_tagv.model.plant import Plant, given_settings, plant_from_document, plant_from_python
from metaheur_tagv.model.scoring import SMALLEST_LOOP, score_layouts
from metaheur_tagv.reporting.files import csv_files
from metaheur_tagv.reporting.findings import Findings
from metaheur_tagv.reporting.summary import summarise
from metaheur_tagv.search.ant_graph import plant_graph
from metaheur_tagv.search.moves import new_moves
from metaheur_tagv.search.random_layouts import RandomLayouts
from metaheur_tagv.settings import rules_from, vehicle_from
from metaheur_tagv.tables import plant_from_tables
from metaheur_tagv.trade_off_table import NO_POINTS
from metaheur_tagv.vehicles.encoding import Designs, score_designs
from metaheur_tagv.vehicles.vehicle import VehicleSettings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_LOOPS = 1_000

log = logging.getLogger("metaheur")


class TandemLoops(Problem):
    """The problem of grouping a plant's machines into balanced tandem AGV loops, each with one vehicle.

    A solution, called a layout, gives each machine's loop. The objective is the flow between loops plus the weighted
    flow of the heaviest loop. With `objective: vehicles` it is the utilisation of the busiest vehicle, and a solution
    also has driving orders, transfers and routes. A setting that is not given comes from the plant.
    """

    interchangeable_labels = True
    default_parts = {"repair": "guided"}
    inspection_covers_log = True

    loops: int | None = param(None, "Number of loops, L.", ge=1, le=MAX_LOOPS)
    objective: Literal["flow", "vehicles"] | None = param(
        None,
        "What to minimise: the paper's `flow`, which is the default, or the work of the busiest `vehicles`.",
    )
    vehicle: VehicleSettings | None = param(
        None,
        "The vehicles' speed, handling_time for a load, and working time in the flows' period. It may also have "
        "distance (straight or rectilinear) and max_utilisation (by default 1).",
    )
    together: NameLists | None = param(None, "Lists of machines that must all share a loop.")
    apart: NameLists | None = param(None, "Lists of machines of which no two may share a loop.")
    max_machines: int | None = param(None, "The most machines that a loop may have.", ge=SMALLEST_LOOP, le=10**9)
    tolerance: float | None = param(
        None,
        "How far a loop's share of the flow inside loops may lie from 1/L, as a fraction. By default min(0.1, 0.9/L), "
        "and any share will do where the vehicles are the objective.",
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
        None, "Whether the loops' shares must reach Cp ≥ 2 and Cpk ≥ 1.5. By default they must under `flow`."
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
        if is_document(file):
            if self.machines:
                raise file.error("lists its own machines. problem.machines is for flows that come as a table")
            if self.demand:
                raise file.error("lists its own flows. problem.demand is for routes that come as a table")
            plant = plant_from_document(read_document(file, scalars_as_text=True))
        else:
            plant = plant_from_tables(read_flows(file, self.machines, self.demand, self._hints()))
        return replace(plant, name=plant.name or file.path.stem)

    def inspect(self, data: Any) -> Inspection:
        """Tell how a plant was read, its heaviest flows and whatever looks odd. Its document is a plant file."""
        from metaheur_tagv.inspection import inspect_plant

        plant = plant_from_python(data)
        return inspect_plant(plant, given_settings(self._settings_for(plant)))

    def read_solution(self, file: InputFile) -> Ints:
        """Read a layout from a JSON or YAML file, a table of machines and their loops, or a trade-off's table."""
        return self.parse(read_description(file, self.point, self._hints(), has_vehicle=self._vehicle is not None))

    def settings_from_solution(self, data: Any, solution: Any, is_scoring: bool) -> dict[str, Any]:
        """Return the layout's number of loops, unless the user has set one. A search also keeps the plant's own."""
        is_file = isinstance(solution, InputFile)
        if self.point is not None and not is_file:
            raise InputError(f"the given solution: {NO_POINTS}")
        if self.loops is not None or self._has_own_formats():
            return {}
        plant_has_loops = "loops" in plant_from_python(data).settings
        if plant_has_loops and not is_scoring:
            return {}

        if isinstance(solution, list) and not is_list_of_loops(solution):
            loops = loops_from_labels(solution)
            return {"loops": loops} if loops and not plant_has_loops else {}
        if is_file:
            loops = read_loops(solution, self.point, self._hints())
        elif isinstance(solution, Mapping):
            loops = solution.get("loops")
        else:
            loops = solution
        if is_list_of_loops(loops):
            return {"loops": len(loops)}
        if plant_has_loops:  # reading the layout will say what is wrong with it
            return {}
        place = solution.path if is_file else "the given solution"
        raise InputError(f"{place}: {NEEDS_LOOPS}")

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
        given = self._settings_for(self.plant)
        names = self.plant.names
        rules = rules_from(given, self.plant)
        self.size = len(names)
        self.groups = rules.loops
        if self.size < SMALLEST_LOOP * rules.loops:
            raise InputError(
                f"{self.size} machines cannot fill {rules.loops} loops: each loop needs at least {SMALLEST_LOOP} "
                f"machines, so this plant has room for {self.size // SMALLEST_LOOP}"
            )
        if not len(self.plant.flows):
            log.warning("No flow leads from one machine to another, so no layout has less than any other.")

        together = machine_lists("together", given.together, names)
        apart = machine_lists("apart", given.apart, names)
        self.model = build_model(self.plant, rules, pairs_of(together, apart))
        refuse_contradictions(self.model, apart, names)
        self._random_layouts = RandomLayouts(self.model)

        self.balances_vehicles = given.objective == "vehicles"
        self._vehicle = vehicle_from(given, self.plant)
        self._designer = Designer(self.plant, rules.loops, self._vehicle)
        self._designs = None
        if self.balances_vehicles:
            self._designs = Designs(self._designer.network, self._parse_list)
            self.encoding = self._designs

    def _settings_for(self, plant: Plant) -> "TandemLoops":
        """The problem's own settings, and the plant's where it has none."""
        of_plant = given_settings(TandemLoops.checked(dict(plant.settings)))
        settings = of_plant | given_settings(self)
        if "vehicle" in of_plant:
            settings["vehicle"] = of_plant["vehicle"] | settings["vehicle"]
        return TandemLoops.checked(settings)

    def layout_model(self) -> Model:
        """Return the plant and its settings as arrays. The parts that are made for this problem need it."""
        return self.model

    def require_flow_objective(self, part: str) -> None:
        """Refuse a part that knows only the paper's objective."""
        if self.balances_vehicles:
            raise InputError(f"{part} is for the objective `flow`. For `vehicles`, use a search such as default")

    def score(self, solutions: Ints) -> tuple[Floats, Floats]:
        """Return each solution's objective and its total violation."""
        if self._designs and self._vehicle:
            rows = self._designs.as_rows(solutions)
            return score_designs(self.model, self._designer.network, self._vehicle.max_utilisation, rows)
        if solutions.shape[1] != self.size:
            raise ValueError(f"a layout has {self.size} machines, not {solutions.shape[1]}")
        return score_layouts(self.model, solutions)

    def findings(self, solution: Ints) -> Findings:
        """Return all that there is to report of a solution."""
        if self._designs:
            (solution,) = self._designs.as_rows([solution])
        figures = Assessment.of(self.model, solution[: self.size])
        return Findings(
            self.plant, figures, self._vehicle, self.balances_vehicles, partial(self._designer.survey, solution)
        )

    def violations(self, solution: Ints) -> dict[str, float]:
        """Return the constraints that a solution breaks, each with the amount."""
        return self.findings(solution).broken

    def metrics(self, solution: Ints) -> dict[str, Any]:
        """Return a solution's flows, shares and capability indices, and the work of its vehicles."""
        return self.findings(solution).metrics()

    def summary(self, solution: Ints) -> str:
        """Report a solution's loops, figures and constraints as text."""
        return summarise(self.findings(solution))

    def describe(self, solution: Ints) -> dict[str, Any]:
        """Return `loops`, a list of lists of machine names. With a `vehicle` there are `transfers` and `routes` too."""
        return self.findings(solution).describe()

    def parse(self, description: Mapping[str, Any]) -> Ints:
        """Turn what `describe` returns back into a solution."""
        loops = description.get("loops")
        if not is_list_of_loops(loops):
            raise InputError(NEEDS_LOOPS)
        if len(loops) != self.groups:
            raise InputError(f"the layout has {len(loops)} loops, not {self.groups}. Set problem.loops={len(loops)}")
        layout = layout_from_names(loops, self.plant.names)
        if not self._vehicle:
            if description.get("transfers"):
                log.info(PATHS_NEED_A_VEHICLE)
            return layout
        design = self._designer.take(layout, description)
        return design if self._designs else layout

    def _parse_list(self, items: Any) -> Ints:
        """A design for a list of loops, or of each machine's loop."""
        if is_list_of_loops(items):
            return self.parse({"loops": items})
        layouts = Groupings(self.size, self.model.rules.loops)
        layout = layouts.parse(items)
        layouts.check(layout)
        return self._designer.design_for(layout)

    def export(self, solution: Ints) -> dict[str, str]:
        """Return assignment.csv, which gives each machine's loop, and with a `vehicle` the tables of their work."""
        return csv_files(self.findings(solution))

    def draw(self, solution: Ints, figure: "Figure") -> None:
        """Draw a solution on the floor, or as a from-to chart if the machines have no positions."""
        from metaheur_tagv.drawing.picture import draw_picture

        draw_picture(self.findings(solution), figure)

    def graph(self, candidates: int | None) -> Graph:
        """Return the graph on which ants walk tours of the machines, which are then cut into loops."""
        return plant_graph(self.plant, self.model, candidates)

    def neighbourhood(self) -> Neighbourhood:
        """Return the moves and swaps of machines between loops, and the changes to a design's paths."""
        if self._designs and self._vehicle:
            return new_design_moves(self.model, self._designer.network, self._vehicle.max_utilisation)
        return new_moves(self.model)

    def random_solutions(self, count: int, rng: np.random.Generator) -> Ints:
        """Return layouts that are roughly balanced: zones that do not overlap, or else loops of equal size."""
        layouts = self._random_layouts.draw(count, rng)
        return self._designs.as_rows(layouts) if self._designs else layouts

    def features(self) -> Any:
        """Return what KMeans clusters: the positions, or else the rows of the flows in both directions."""
        if self.plant.is_placed:
            return self.plant.positions
        from scipy.sparse import csr_matrix

        links = self.model.links
        return csr_matrix((links.flow, links.partner, links.first), shape=(self.size, self.size))
