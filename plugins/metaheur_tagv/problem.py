"""The `tagv` problem."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from metaheur import (
    Floats,
    Graph,
    InputError,
    InputFile,
    Ints,
    Neighbourhood,
    Problem,
    param,
    read_document,
    suggestion,
)
from metaheur_tagv.drawing.guide_paths import assignment_csv
from metaheur_tagv.model.arrays import Model, Rules, build_model
from metaheur_tagv.model.assessment import Assessment
from metaheur_tagv.model.generator import generate_plant
from metaheur_tagv.model.plant import SETTINGS, Plant, plant_from_document, plant_from_python
from metaheur_tagv.model.report import summarise
from metaheur_tagv.model.scoring import SMALLEST_LOOP, score_layouts
from metaheur_tagv.search.ant_graph import plant_graph
from metaheur_tagv.search.moves import new_moves
from metaheur_tagv.search.random_zones import random_zones
from metaheur_tagv.tables.headers import Hints
from metaheur_tagv.tables.workbook import read_layout, read_plant

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_LOOPS = 1_000


class TandemLoops(Problem):
    """Groups a plant's machines into balanced tandem AGV loops. A setting that is not given comes from the plant."""

    interchangeable_labels = True
    default_parts = {"repair": "guided"}

    loops: int | None = param(None, "Number of loops, L.", ge=1, le=MAX_LOOPS)
    tolerance: float | None = param(None, "How far a share may lie from 1/L. By default min(0.1, 0.9/L).", gt=0, le=1)
    intra_weight: float | None = param(None, "Weight of the heaviest loop's flow. By default 1.", ge=0, le=1e9)
    six_sigma: bool | None = param(None, "Whether Cp ≥ 2 and Cpk ≥ 1.5 are required. By default they are.")
    separate_zones: bool | None = param(None, "Whether zones must not touch. By default, where there are positions.")
    agv_time: float | None = param(None, "A vehicle's working time in the period. By default unlimited.", gt=0)
    machines: InputFile | None = param(None, "A table of the machines, with x, y and unit time.")
    sheet: str | None = param(None, "The workbook's sheet of flows, where it has several.")
    columns: dict[str, str] | None = param(None, "Unusual headers, as in {from: Quelle, to: Senke, flow: Menge}.")
    decimal: Literal["point", "comma"] | None = param(None, "The tables' decimal mark, where 1.234 is ambiguous.")
    route_separator: str | None = param(None, "What stands between the machines of a routing, where that is ambiguous.")

    @classmethod
    def examples(cls) -> list[tuple[dict[str, Any], Any]]:
        plant = generate_plant(12, 3)
        timed = plant | {"machines": [machine | {"unit_time": 1} for machine in plant["machines"]]}
        return [
            ({"tolerance": 0.3, "agv_time": 1500}, timed),
            ({"tolerance": 0.3}, generate_plant(12, 3, placed=False)),
        ]

    def read(self, file: InputFile) -> Plant:
        if _is_document(file):
            if self.machines:
                raise file.error("lists its own machines. problem.machines is for flows that come as a table")
            return plant_from_document(read_document(file, scalars_as_text=True))
        return read_plant(file, self.machines, self._hints())

    def read_solution(self, file: InputFile) -> Ints:
        if _is_document(file):
            return super().read_solution(file)
        return self.parse({"loops": read_layout(file, self._hints())})

    def _hints(self) -> Hints:
        return Hints(self.sheet, self.columns or {}, self.decimal, self.route_separator)

    def load(self, data: Any) -> None:
        self.plant = plant_from_python(data)
        rules = self._rules()
        self.size, self.groups = len(self.plant.names), rules.loops
        if self.size < SMALLEST_LOOP * rules.loops:
            raise InputError(
                f"{self.size} machines cannot fill {rules.loops} loops: each loop needs at least {SMALLEST_LOOP} "
                f"machines, so this plant has room for {self.size // SMALLEST_LOOP}"
            )
        self.model = build_model(self.plant, rules)

    def _rules(self) -> Rules:
        own = {key: value for key in SETTINGS if (value := getattr(self, key)) is not None}
        given = TandemLoops.checked({**self.plant.settings, **own})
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
        return self.model

    def score(self, solutions: Ints) -> tuple[Floats, Floats]:
        if solutions.shape[1] != self.size:
            raise ValueError(f"a layout has {self.size} machines, not {solutions.shape[1]}")
        return score_layouts(self.model, solutions)

    def violations(self, solution: Ints) -> dict[str, float]:
        return {
            name: amount for name, amount in Assessment.of(self.model, solution).violations._asdict().items() if amount
        }

    def metrics(self, solution: Ints) -> dict[str, Any]:
        return Assessment.of(self.model, solution).metrics()

    def summary(self, solution: Ints) -> str:
        return summarise(Assessment.of(self.model, solution), self.plant.names)

    def describe(self, solution: Ints) -> dict[str, Any]:
        return {"loops": Assessment.of(self.model, solution).members(self.plant.names)}

    def parse(self, description: Mapping[str, Any]) -> Ints:
        loops = description.get("loops")
        if not isinstance(loops, list) or not all(isinstance(loop, list) for loop in loops):
            raise InputError("a layout needs 'loops', a list of lists of machine names")
        if len(loops) != self.groups:
            raise InputError(f"the layout has {len(loops)} loops, not {self.groups}. Set problem.loops={len(loops)}")
        index = {name: machine for machine, name in enumerate(self.plant.names)}
        folded = {name.casefold(): name for name in index}
        layout = np.full(self.size, -1, np.int32)
        for loop, members in enumerate(loops):
            for written in map(str, members):
                name = written if written in index else folded.get(written.casefold(), written)
                if name not in index:
                    raise InputError(f"loop {loop + 1}: unknown machine {name!r}. {suggestion(name, index)}")
                if layout[index[name]] >= 0:
                    raise InputError(f"loop {loop + 1}: the machine {name!r} is listed twice")
                layout[index[name]] = loop
        if layout.min() < 0:
            raise InputError(f"the machine {self.plant.names[layout.argmin()]!r} is in no loop")
        return layout

    def export(self, solution: Ints) -> dict[str, str]:
        return {"assignment.csv": assignment_csv(self.plant, Assessment.of(self.model, solution))}

    def draw(self, solution: Ints, figure: "Figure") -> None:
        from metaheur_tagv.drawing.layout import draw_layout

        draw_layout(self.plant, Assessment.of(self.model, solution), figure)

    def graph(self, candidates: int | None) -> Graph:
        return plant_graph(self.plant, self.model, candidates)

    def neighbourhood(self) -> Neighbourhood:
        return new_moves(self.model)

    def random_solutions(self, count: int, rng: np.random.Generator) -> Ints:
        """Layouts that are roughly balanced: zones that do not overlap, or else loops of equal size."""
        if self.model.rules.separate_zones:
            return np.array([random_zones(self.model, rng) for _ in range(count)])
        equal_loops = np.arange(self.size, dtype=np.int32) % self.model.rules.loops
        return rng.permuted(np.tile(equal_loops, (count, 1)), axis=1)

    def features(self) -> Any:
        """What KMeans clusters: the positions, or else the rows of the flows in both directions."""
        if self.plant.is_placed:
            return self.plant.positions
        from scipy.sparse import csr_matrix

        links = self.model.links
        return csr_matrix((links.flow, links.partner, links.first), shape=(self.size, self.size))


def _is_document(file: InputFile) -> bool:
    return file.path.suffix.lower() in (".json", ".yaml", ".yml") or file.content.lstrip()[:1] == b"{"
