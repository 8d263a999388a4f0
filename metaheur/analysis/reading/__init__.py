"""Reading tables of results and of reference values, written by this tool or another."""

from metaheur.analysis.reading.reference import read_reference
from metaheur.analysis.reading.results import read_results

__all__ = ["read_reference", "read_results"]
