"""The layouts in which inter-loop flow cannot fall without the heaviest loop growing."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from metaheur import Floats, Ints, Part, Run, Stream, csv_text, kernel, param, uniform
from metaheur_tagv.model.assessment import Assessment
from metaheur_tagv.model.report import number
from metaheur_tagv.search.moves import LayoutMoves, new_moves

_BINS = 4096
_TEMPERATURES = 40
_PRINTED = 15


class Archive(NamedTuple):
    """The feasible layout with the least inter-loop flow in each narrow band of the heaviest loop's flow."""

    inter: Floats
    heaviest: Floats
    layouts: Ints
    bins_per_flow: float


class TradeOff(Part):
    """Anneals inter-loop flow under ever other limits on the heaviest loop, and keeps the non-dominated layouts."""

    needs = ("layout_model",)
    always_starts = True

    effort: float = param(
        5.0, "Moves scored under each limit, over the number of machines squared. At most 2 million.", gt=0, le=1e6
    )

    def start(self, run: Run[Any, Any]) -> None:
        self.model = model = run.problem.layout_model()
        moves, loops = new_moves(model), model.rules.loops
        self.flow = float(moves.totals["plant_flow"][0]) or 1.0
        # The limit is soft, and steep enough to hold: a unit off the heaviest loop costs about L units of Φ.
        self.moves = moves._replace(rules=model.rules._replace(intra_weight=3.0 * loops))
        widest = self.flow * min(1, 1 / loops + model.rules.tolerance)
        layouts = np.zeros((_BINS + 1, run.problem.size), np.int32)
        self.archive = Archive(np.full(_BINS + 1, np.inf), np.zeros(_BINS + 1), layouts, _BINS / widest)

    def build(self, run: Run[Any, Any]) -> Ints:
        """Every tenth iteration starts afresh, with no limit. Limits lie mostly near the useful end, the least Φ."""
        front, size = self._front(), run.problem.size
        start, level = run.problem.random_solutions(1, run.rng)[0], self.flow
        if len(front) and run.iteration % 10 != 1:
            level = self.archive.heaviest[front[0]] * (1 - run.rng.random() ** 3)
            start = self.archive.layouts[front[np.abs(self.archive.heaviest[front] - level).argmin()]]
        self.moves.totals["level"] = level
        layout, moves_each = start.copy(), max(100, round(self.effort * size**2 / _TEMPERATURES))
        for step, temperature in enumerate(np.geomspace(0.6, 0.03, _TEMPERATURES) * self.flow / size):
            count = run.allowance(min(moves_each, 50_000))
            _anneal(self.moves, layout, step == 0, self.archive, temperature, count, run.stream)
            run.spend(count)
        if not len(front := self._front()):
            return layout[None]
        objective = self.archive.inter[front] + self.model.rules.intra_weight * self.archive.heaviest[front]
        return self.archive.layouts[front[[objective.argmin()]]]

    def finish(self, run: Run[Any, Any]) -> None:
        if not run.best.violation[0]:
            self._add_to_archive(run.best.solutions[0])  # it may come from the initial batch, or from a repair
        front = [Assessment.of(self.model, self.archive.layouts[place]) for place in self._front()]
        front = [figures for figures in front if not any(figures.violations)]
        names = run.problem.plant.names
        run.metrics["front"] = [
            {"inter_loop_flow": f.inter, "heaviest_loop_flow": f.intra.max(), "loops": f.members(names)} for f in front
        ]
        if front:
            header = ("point", "inter_loop_flow", "heaviest_loop_flow", "objective", *names)
            rows = [
                (n, f.inter, float(f.intra.max()), f.objective, *(f.layout + 1).tolist())
                for n, f in enumerate(front, 1)
            ]
            run.files |= {
                "trade-off.csv": csv_text([header, *rows], for_excel=True),
                "trade-off.png": partial(_draw, front),
            }
        run.notes.append(_table(front) if front else "No feasible layout was found, so there is no trade-off to show.")
        if not run.iteration:
            run.notes.append("The run ended before the search for the trade-off began.")

    def _add_to_archive(self, layout: Ints) -> None:
        figures = Assessment.of(self.model, layout)
        heaviest = figures.intra.max()
        band = min(_BINS, int(heaviest * self.archive.bins_per_flow))
        if figures.inter < self.archive.inter[band]:
            self.archive.inter[band] = figures.inter
            self.archive.heaviest[band] = heaviest
            self.archive.layouts[band] = layout

    def _front(self) -> Ints:
        """The non-dominated bins, from the least inter-loop flow on."""
        inter = self.archive.inter
        return np.flatnonzero(inter < np.minimum.accumulate(np.append(np.inf, inter[:-1])))[::-1].astype(np.int32)


@kernel(allocates=False)
def _anneal(
    moves: LayoutMoves, layout: Ints, fresh: bool, archive: Archive, temperature: float, count: int, stream: Stream
) -> None:
    if fresh:
        moves.load(layout)
    now = moves.totals[0]
    for step in range(count):
        move = moves.draw(stream)
        if moves.delta(move) <= -temperature * math.log(1 - uniform(stream)) and moves.allows(move):
            moves.apply(move)
        if now.imbalance + now.excess == 0:
            place, inter = min(_BINS, int(now.heaviest * archive.bins_per_flow)), now.plant_flow - now.inside
            if inter < archive.inter[place]:
                archive.inter[place], archive.heaviest[place] = inter, now.heaviest
                moves.store(archive.layouts[place])
        if step % 100 == 99:
            moves.adapt()
    moves.store(layout)


def _table(front: list[Assessment]) -> str:
    shown = np.unique(np.geomspace(1, len(front), _PRINTED).round().astype(int)) if len(front) > _PRINTED else None
    lines = [f"Non-dominated layouts found: {len(front)}{'.' if shown is None else ', among them:'}"]
    lines.append("Point  Inter-loop flow  Heaviest loop  Objective")
    for point in range(1, len(front) + 1) if shown is None else shown:
        f = front[point - 1]
        lines.append(f"{point:>5}  {number(f.inter):>15}  {number(f.intra.max()):>13}  {number(f.objective):>9}")
    return "\n".join(lines)


def _draw(front: list[Assessment], figure: Any) -> None:
    axes, best = figure.subplots(), min(front, key=lambda figures: figures.objective)
    inter, heaviest = [f.inter for f in front], [f.intra.max() for f in front]
    axes.plot(inter, heaviest, "o-", drawstyle="steps-post", markersize=4, linewidth=0.8, label="non-dominated layout")
    axes.plot(best.inter, best.intra.max(), "*", markersize=15, label=f"least objective, {number(best.objective)}")
    for point, place in enumerate(zip(inter, heaviest, strict=True), 1) if len(front) <= 25 else ():
        axes.annotate(str(point), place, (5, 5), textcoords="offset points", size=8)
    axes.set(
        xlabel="inter-loop flow Φ", ylabel="flow in the heaviest loop", title="The trade-off between feasible layouts"
    )
    axes.legend()
