"""Tables of results for the tests of the statistics."""

import json
import math

import pandas as pd

from metaheur.analysis.comparison import analyse
from metaheur.analysis.runs import prepare
from metaheur.analysis.statistics import run_tests
from metaheur.analysis.tolerance import Tolerance


def frame(**algorithms):
    """Each algorithm's objectives, instances by seeds. None has failed, and a string is infeasible."""
    rows = [
        {
            "algorithm": name,
            "instance": f"i{instance}",
            "seed": seed,
            "objective": math.nan if value is None else float(value),
            "feasible": isinstance(value, int | float),
            "seconds": 1.0,
            "evaluations": 10,
            "budget": "",
        }
        for name, instances in algorithms.items()
        for instance, values in enumerate(instances)
        for seed, value in enumerate(values if isinstance(values, list) else [values])
    ]
    return pd.DataFrame(rows)


def compared(maximize=False, reference=None, tolerance=None, **algorithms):
    comparison = analyse(frame(**algorithms), maximize, reference or {}, Tolerance.parse(tolerance))[0]
    json.dumps(comparison.to_dict(), allow_nan=False)
    return comparison


def all_tests(results, tolerance=None):
    """The tests alone, which is quicker."""
    return run_tests(prepare(results, False, {}, Tolerance.parse(tolerance)), intervals=False)
