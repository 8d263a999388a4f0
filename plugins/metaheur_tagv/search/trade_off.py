"""The search for layouts in which inter-loop flow cannot fall without the heaviest loop growing."""

import math
from typing import Any, NamedTuple

import numpy as np

from metaheur import Constructor, Floats, Ints, Run, Stream, kernel, param, uniform
from metaheur_tagv.model.assessment import Assessment
from metaheur_tagv.problem import TandemLoops
from metaheur_tagv.search.moves import LayoutMoves, new_moves
from metaheur_tagv.search.trade_off_report import report_front

_BANDS = 4096
_RESTART_EVERY = 10  # iterations

# The cooling schedule, whose temperatures are measured against the flow for each machine.
_HOT = 0.6
_COLD = 0.03
_TEMPERATURES = 40
_FEWEST_MOVES = 100  # at each temperature
_MOST_MOVES = 50_000
_ADAPT_EVERY = 100  # moves


class Archive(NamedTuple):
    """The feasible layout with the least inter-loop flow in each narrow band of the heaviest loop's flow."""

    inter: Floats
    """Infinite for a band that has no layout yet."""
    heaviest: Floats
    layouts: Ints
    bands_per_flow: float


class TradeOff(Constructor[None, TandemLoops]):
    """A constructor that finds the layouts which trade inter-loop flow against the flow of the heaviest loop.

    Each iteration anneals the inter-loop flow under another limit on the heaviest loop. The non-dominated layouts
    are reported as the metric `front`, a table and a plot.
    """

    needs = ("layout_model",)
    always_starts = True

    effort: float = param(
        5.0, "Each limit gets effort × n² moves, for n machines, and at most 2 million.", gt=0, le=1e6
    )

    def check_fit(self, problem: Any) -> None:
        """Refuse the objective `vehicles`."""
        problem.require_flow_objective("trade-off")

    def start(self, run: Run[TandemLoops, None]) -> None:
        """Prepare the moves and an empty archive."""
        self.model = run.problem.layout_model()
        rules = self.model.rules
        moves = new_moves(self.model)
        self.flow = float(moves.totals["plant_flow"][0]) or 1.0

        # The limit is soft, and steep enough to hold: a unit off the heaviest loop costs about L units of Φ.
        steep_rules = rules._replace(intra_weight=3.0 * rules.loops)
        self.moves = moves._replace(rules=steep_rules)

        greatest_share = min(1, 1 / rules.loops + rules.tolerance)
        self.archive = Archive(
            inter=np.full(_BANDS + 1, np.inf),
            heaviest=np.zeros(_BANDS + 1),
            layouts=np.zeros((_BANDS + 1, run.problem.size), np.int32),
            bands_per_flow=_BANDS / (self.flow * greatest_share),
        )

    def build(self, run: Run[TandemLoops, None]) -> Ints:
        """Anneal under one limit, and return the archive's layout with the least objective."""
        layout, limit = self._draw_start_and_limit(run)
        self.moves.totals["free_flow"] = limit
        self._cool(layout, run)

        front = self._front()
        if len(front) == 0:
            return layout[None]
        weight = self.model.rules.intra_weight
        objectives = self.archive.inter[front] + weight * self.archive.heaviest[front]
        best_band = front[objectives.argmin()]
        return self.archive.layouts[[best_band]]

    def finish(self, run: Run[TandemLoops, None]) -> None:
        """Add the non-dominated layouts to the run's metrics, files and notes."""
        if not run.best.violation[0]:
            self._add_to_archive(run.best.solutions[0])  # it may come from the initial batch, or from a repair

        layouts = self.archive.layouts[self._front()]
        assessed = [Assessment.of(self.model, layout) for layout in layouts]
        report_front([figures for figures in assessed if not figures.broken], run)
        if not run.iteration:
            run.notes.append("The run ended before the search for the trade-off began.")

    def _draw_start_and_limit(self, run: Run[TandemLoops, None]) -> tuple[Ints, float]:
        """A limit on the heaviest loop with the front's nearest layout, or at a restart no limit and a random one."""
        front = self._front()
        (random_layout,) = run.problem.random_solutions(1, run.rng)
        if len(front) == 0 or run.iteration % _RESTART_EVERY == 1:
            return random_layout.copy(), self.flow

        # The cube puts most limits near the useful end of the front, which has the least Φ.
        heaviest = self.archive.heaviest[front]
        limit = heaviest[0] * (1 - run.rng.random() ** 3)
        nearest_band = front[np.abs(heaviest - limit).argmin()]
        return self.archive.layouts[nearest_band].copy(), limit

    def _cool(self, layout: Ints, run: Run[TandemLoops, None]) -> None:
        size = run.problem.size
        moves_each = round(self.effort * size**2 / _TEMPERATURES)
        moves_each = min(max(_FEWEST_MOVES, moves_each), _MOST_MOVES)
        temperatures = np.geomspace(_HOT, _COLD, _TEMPERATURES) * self.flow / size

        for step, temperature in enumerate(temperatures):
            count = run.allowance(moves_each)
            load = step == 0
            _anneal(self.moves, layout, load, self.archive, temperature, count, run.stream)
            run.spend(count)

    def _add_to_archive(self, layout: Ints) -> None:
        figures = Assessment.of(self.model, layout)
        band = min(_BANDS, int(figures.heaviest * self.archive.bands_per_flow))
        if figures.inter < self.archive.inter[band]:
            self.archive.inter[band] = figures.inter
            self.archive.heaviest[band] = figures.heaviest
            self.archive.layouts[band] = layout

    def _front(self) -> Ints:
        """The non-dominated bands, from the least inter-loop flow on."""
        inter = self.archive.inter
        in_band_before = np.append(np.inf, inter[:-1])
        least_in_lighter_bands = np.minimum.accumulate(in_band_before)
        bands = np.flatnonzero(inter < least_in_lighter_bands)
        return bands[::-1].astype(np.int32)


@kernel(allocates=False)
def _anneal(
    moves: LayoutMoves, layout: Ints, load: bool, archive: Archive, temperature: float, count: int, stream: Stream
) -> None:
    """Try `count` moves at one temperature, and offer the archive each feasible layout on the way."""
    if load:
        moves.load(layout)
    now = moves.totals[0]
    for step in range(count):
        move = moves.draw(stream)
        delta = moves.delta(move)
        threshold = -temperature * math.log(1 - uniform(stream))  # the Metropolis rule
        if delta <= threshold and moves.allows(move):
            moves.apply(move)

        if now.imbalance + now.excess == 0:
            band = min(_BANDS, int(now.heaviest * archive.bands_per_flow))
            inter = now.plant_flow - now.inside
            if inter < archive.inter[band]:
                archive.inter[band] = inter
                archive.heaviest[band] = now.heaviest
                moves.store(archive.layouts[band])

        if step % _ADAPT_EVERY == _ADAPT_EVERY - 1:
            moves.adapt()
    moves.store(layout)
