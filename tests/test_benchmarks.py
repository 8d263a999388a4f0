"""The benchmarks reach below the public API, so a change there can break them unseen."""

import subprocess
import sys

import pytest

from support import ROOT

BENCHMARKS = ROOT / "experiments" / "benchmarks"
EACH_REAL_SCENARIO = """
import math
from tuning.command import DEVELOP_REAL, PUBLISH_REAL
from tuning.space import applying

for scenario in (DEVELOP_REAL | PUBLISH_REAL).values():
    for turn in range(6):
        values = {each.name: (each.low + each.high) / 2 for each in scenario.space}
        values |= {each.name: each.choices[turn % len(each.choices)] for each in scenario.space if each.choices}
        assert 0 < scenario.cost(applying(scenario.space, values), instance=1, seed=turn) < math.inf
"""


@pytest.mark.slow
def test_every_benchmark_can_be_imported():
    listing = subprocess.run([sys.executable, BENCHMARKS, "--help"], check=True, capture_output=True, text=True)
    assert "large-tours" in listing.stdout


@pytest.mark.slow
def test_the_real_scenarios_of_tuning_run_with_each_choice():
    process = subprocess.run([sys.executable, "-c", EACH_REAL_SCENARIO], cwd=BENCHMARKS, capture_output=True, text=True)
    assert process.returncode == 0, process.stderr
