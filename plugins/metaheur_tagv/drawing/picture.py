"""The whole picture: the floor or a from-to chart, beside bars for the loops."""

from matplotlib.figure import Figure

from metaheur_tagv.drawing.bars import draw_loads, draw_shares, draw_utilisation
from metaheur_tagv.drawing.chart import draw_chart
from metaheur_tagv.drawing.floor_plan import draw_floor
from metaheur_tagv.drawing.marks import shortened
from metaheur_tagv.reporting.findings import Findings
from metaheur_tagv.reporting.numbers import number

_HEIGHT = 7  # inches
_MAIN_WIDTH = 8.5
_PANEL_WIDTH = 2.7
_LONGEST_PLANT_NAME = 40


def draw_picture(findings: Findings, figure: Figure) -> None:
    """Draw a solution on an empty figure."""
    panels = [draw_utilisation if findings.vehicle else draw_loads]
    if findings.figures.rules.balance:
        panels.insert(0, draw_shares)
    widths = [_MAIN_WIDTH, *(_PANEL_WIDTH for _ in panels)]
    figure.set_size_inches(sum(widths), _HEIGHT)
    main, *sides = figure.subplots(1, len(widths), width_ratios=widths)

    if findings.plant.is_placed:
        draw_floor(main, findings)
    else:
        draw_chart(main, findings.plant, findings.figures)
    for draw_panel, axes in zip(panels, sides, strict=True):
        draw_panel(axes, findings)
    figure.suptitle(_title(findings))


def _title(findings: Findings) -> str:
    figures = findings.figures
    loops = "1 loop" if figures.rules.loops == 1 else f"{figures.rules.loops} loops"
    title = f"{len(figures.layout):,} machines in {loops}, "
    if findings.plant.name:
        title = f"{shortened(findings.plant.name, _LONGEST_PLANT_NAME)}: {title}"

    if findings.balances_vehicles:
        title += f"with the busiest vehicle at {findings.busiest:.1%}"
    else:
        title += f"inter-loop flow {number(figures.inter)}, heaviest loop {number(figures.heaviest)}"
    if findings.broken:
        title += f"\nINFEASIBLE: {', '.join(findings.broken)}"
    return title
