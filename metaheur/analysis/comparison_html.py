"""A comparison, as a notebook shows it."""

from metaheur.analysis.comparison import Comparison
from metaheur.analysis.comparison_tables import algorithms_table
from metaheur.analysis.report_options import ReportOptions
from metaheur.display import markup


def comparison_html(comparison: Comparison) -> str:
    """Give the verdict, its cautions and the table of the algorithms."""
    algorithms = algorithms_table(comparison, ReportOptions())
    rows = [[cell.text for cell in row] for row in algorithms.cells]
    headline, *details = comparison.verdict
    notes = [f"Note: {caution}" for caution in comparison.cautions]
    report = [f"Report: {comparison.report}"] if comparison.report else []
    return markup.card(
        headline,
        markup.paragraphs([*details, *notes]),
        markup.table(algorithms.header, rows, algorithms.numeric),
        markup.paragraphs(report),
    )
