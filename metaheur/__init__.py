"""metaheur: assemble a metaheuristic from parts, tune it, compare variants, and find every run again.

The names here are the public API. Each is imported on first use, which keeps the command line quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from metaheur.analysis.comparison import Comparison
    from metaheur.core.arrays import Floats, Ints, unsigned, wide
    from metaheur.core.batch import Batch
    from metaheur.core.documents import read_document
    from metaheur.core.errors import InputError, import_extra, suggestion
    from metaheur.core.files import InputFile
    from metaheur.core.graph import Graph, candidate_count
    from metaheur.core.kernels import inline, kernel
    from metaheur.core.nearest import nearest_points
    from metaheur.core.neighbourhood import Move, Neighbourhood, specialise
    from metaheur.core.parsing import as_numbers, numbers_in, parse_permutation
    from metaheur.core.part import Part, param
    from metaheur.core.pheromone import Pheromone
    from metaheur.core.population import Incumbent, Population
    from metaheur.core.problem import Problem
    from metaheur.core.result import Result
    from metaheur.core.run import Run
    from metaheur.core.scripts import load_from_script
    from metaheur.core.settings import Settings
    from metaheur.core.sheets import Row, Sheet, header_key, is_total, read_sheets
    from metaheur.core.spreadsheets import as_typed, csv_text
    from metaheur.core.stream import Stream, below, shuffle, uniform
    from metaheur.lab.catalogue import plugins
    from metaheur.lab.comparing import compare
    from metaheur.lab.conformance import ConformanceError, check
    from metaheur.lab.delivery import sync
    from metaheur.lab.examples import init
    from metaheur.lab.experiments import ExperimentResult, dry_run, run
    from metaheur.lab.results import results
    from metaheur.lab.solving import score, solve, sweep
    from metaheur.lab.tuning.studies import StudyResult, tune
    from metaheur.lab.ui import ui

__version__ = "0.2.0"

_NAMES_BY_MODULE = {
    "analysis.comparison": "Comparison",
    "core.arrays": "Floats Ints unsigned wide",
    "core.batch": "Batch",
    "core.documents": "read_document",
    "core.errors": "InputError import_extra suggestion",
    "core.files": "InputFile",
    "core.graph": "Graph candidate_count",
    "core.kernels": "inline kernel",
    "core.nearest": "nearest_points",
    "core.neighbourhood": "Move Neighbourhood specialise",
    "core.parsing": "as_numbers numbers_in parse_permutation",
    "core.part": "Part param",
    "core.pheromone": "Pheromone",
    "core.population": "Incumbent Population",
    "core.problem": "Problem",
    "core.result": "Result",
    "core.run": "Run",
    "core.scripts": "load_from_script",
    "core.settings": "Settings",
    "core.sheets": "Row Sheet header_key is_total read_sheets",
    "core.spreadsheets": "as_typed csv_text",
    "core.stream": "Stream below shuffle uniform",
    "lab.catalogue": "plugins",
    "lab.comparing": "compare",
    "lab.conformance": "ConformanceError check",
    "lab.delivery": "sync",
    "lab.examples": "init",
    "lab.experiments": "ExperimentResult dry_run run",
    "lab.results": "results",
    "lab.solving": "score solve sweep",
    "lab.tuning.studies": "StudyResult tune",
    "lab.ui": "ui",
}
_MODULE_OF = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names.split()}

__all__ = [
    "Batch",
    "Comparison",
    "ConformanceError",
    "ExperimentResult",
    "Floats",
    "Graph",
    "Incumbent",
    "InputError",
    "InputFile",
    "Ints",
    "Move",
    "Neighbourhood",
    "Part",
    "Pheromone",
    "Population",
    "Problem",
    "Result",
    "Row",
    "Run",
    "Settings",
    "Sheet",
    "Stream",
    "StudyResult",
    "as_numbers",
    "as_typed",
    "below",
    "candidate_count",
    "check",
    "compare",
    "csv_text",
    "dry_run",
    "header_key",
    "import_extra",
    "init",
    "inline",
    "is_total",
    "kernel",
    "load_from_script",
    "nearest_points",
    "numbers_in",
    "param",
    "parse_permutation",
    "plugins",
    "read_document",
    "read_sheets",
    "results",
    "run",
    "score",
    "shuffle",
    "solve",
    "specialise",
    "suggestion",
    "sweep",
    "sync",
    "tune",
    "ui",
    "uniform",
    "unsigned",
    "wide",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'metaheur' has no attribute {name!r}")
    return getattr(import_module(f"metaheur.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
