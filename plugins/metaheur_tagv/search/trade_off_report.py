"""The report of a trade-off's non-dominated layouts, called its front: a metric, a table, a CSV file and a plot."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from metaheur import Run, csv_text, text_table
from metaheur_tagv.model.assessment import Assessment
from metaheur_tagv.problem import TandemLoops
from metaheur_tagv.reporting.numbers import number
from metaheur_tagv.trade_off_table import FIGURES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PRINTED = 15
_MOST_LABELLED = 25


def report_front(front: list[Assessment], run: Run[TandemLoops, None]) -> None:
    """Add a front, which starts at the least inter-loop flow, to the run's metrics, files and notes."""
    names = run.problem.plant.names
    run.metrics["front"] = [_as_metric(figures, names) for figures in front]
    if not front:
        run.notes.append("No feasible layout was found, so there is no trade-off to show.")
        return
    run.files["trade-off.csv"] = _as_csv(front, names)
    run.files["trade-off.png"] = partial(_draw, front)
    run.notes.append(_as_table(front, run.problem))


def _as_metric(figures: Assessment, names: list[str]) -> dict[str, Any]:
    return {
        "inter_loop_flow": figures.inter,
        "heaviest_loop_flow": figures.heaviest,
        "loops": figures.members(names),
    }


def _as_csv(front: list[Assessment], names: list[str]) -> str:
    rows: list[tuple[Any, ...]] = [(*FIGURES, *names)]
    for point, figures in enumerate(front, 1):
        loop_numbers = (figures.layout + 1).tolist()
        rows.append((point, figures.inter, float(figures.heaviest), figures.objective, *loop_numbers))
    return csv_text(rows, for_excel=True)


def _as_table(front: list[Assessment], problem: TandemLoops) -> str:
    """Of a long front, the table shows a selection that is densest at the start."""
    if len(front) > _MOST_PRINTED:
        heading = f"Non-dominated layouts found: {len(front)}, among them:"
        spaced = np.geomspace(1, len(front), _MOST_PRINTED)
        points = np.unique(spaced.round().astype(int))
    else:
        heading = f"Non-dominated layouts found: {len(front)}."
        points = np.arange(1, len(front) + 1)

    rows = [["Point", "Inter-loop flow", "Heaviest loop", "Objective", "Most loads on a vehicle"]]
    for point in points:
        figures = front[point - 1]
        most_loads = problem.findings(figures.layout).loads.max()
        rows.append([str(point), *map(number, (figures.inter, figures.heaviest, figures.objective, most_loads))])
    return heading + "\n" + text_table(rows, right_aligned=range(len(rows[0])))


def _draw(front: list[Assessment], figure: "Figure") -> None:
    axes = figure.subplots()
    inter = [figures.inter for figures in front]
    heaviest = [figures.heaviest for figures in front]
    axes.plot(inter, heaviest, "o-", drawstyle="steps-post", markersize=4, linewidth=0.8, label="non-dominated layout")

    best = min(front, key=lambda figures: figures.objective)
    axes.plot(best.inter, best.heaviest, "*", markersize=15, label=f"least objective, {number(best.objective)}")

    if len(front) <= _MOST_LABELLED:
        for point, figures in enumerate(front, 1):
            position = (figures.inter, figures.heaviest)
            axes.annotate(str(point), position, xytext=(5, 5), textcoords="offset points", size=8)

    axes.set_title("The trade-off between feasible layouts")
    axes.set_xlabel("inter-loop flow Φ")
    axes.set_ylabel("flow in the heaviest loop")
    axes.legend()
