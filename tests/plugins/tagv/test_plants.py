import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from metaheur import InputError
from support import SHARED, cli, needs_shared, plain_tagv, solve, untimed, write

PLANT = plain_tagv.random_plant(1, 6)


def edited(**changes):
    return {key: value for key, value in (PLANT | changes).items() if value is not None}


@pytest.mark.parametrize(
    ("plant", "cause"),
    [
        (plain_tagv.random_plant(1, 5, loops=3), "5 machines cannot fill 3 loops"),
        (edited(flows=[{"from": "M1", "to": "M2", "flow": -4}]), "flows[0].flow: should be greater than or equal to 0"),
        (
            edited(flows=[{"from": "M1", "to": "m2", "flow": 4}]),
            "flows[0].to: unknown machine 'm2'. Did you mean 'M2'?",
        ),
        (edited(tolerence=0.2), "tolerence: unknown key. Did you mean 'tolerance'?"),
        (edited(tolerance=0), "tolerance: should be greater than 0"),
        (edited(loops=None), "--set problem.loops"),
        (edited(machines=[*PLANT["machines"], {"name": "M1"}]), "'M1' is used twice"),
        (edited(machines=[*PLANT["machines"], {"name": "Z", "x": 1, "y": 1}]), "'M0' lacks x or y"),
        (edited(machines=[*PLANT["machines"], {"name": "Z"}], agv_time=5), "'Z' has no unit_time"),
        ('{"machines": [\n}', "line 2"),
    ],
)
def test_an_impossible_request_exits_2_with_the_file_and_the_cause(plant, cause):
    outcome = cli("solve", write("plant.json", plant), "--no-track")
    assert outcome.exit_code == 2
    assert outcome.stdout == ""
    assert outcome.stderr.startswith("error: plant.json")
    assert cause in outcome.stderr


def test_yaml_names_stay_as_typed_and_repeated_arcs_add_up():
    text = """
        loops: 2
        six_sigma: false
        machines: [007, NO, {name: 1.50}, Fräse]
        flows:
          - {from: 007, to: NO, flow: 2}
          - {from: 007, to: NO, flow: 3}
          - {from: NO, to: NO, flow: 99}
          - {from: Fräse, to: 1.50, flow: 5e0}
    """
    result = solve(write("plant.yaml", text), iterations=5)
    assert result.solution == {"loops": [["007", "NO"], ["1.50", "Fräse"]]}
    assert result.objective == 5


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_give_the_same_result(encoding):
    text = json.dumps(PLANT).replace("M1", "Fräse")
    expected = untimed(solve(write("plant.json", text), iterations=5))
    assert untimed(solve(write("plant.json", text.encode(encoding)), iterations=5)) == expected


def test_arrays_and_frames_give_the_same_result_as_the_file():
    names = [machine["name"] for machine in PLANT["machines"]]
    chart = pd.DataFrame(0, names, names[::-1])
    for arc in PLANT["flows"]:
        chart.loc[arc["from"], arc["to"]] = arc["flow"]
    expected = solve(write("plant.json", PLANT), iterations=5)
    for data in (chart, {"flows": chart[names].to_numpy(), "names": names}):
        result = solve(data, {"name": "tagv", "loops": 2}, iterations=5)
        assert result.solution == expected.solution
        assert result.objective == expected.objective


def test_a_bad_array_is_refused_with_its_place():
    flows = np.ones((4, 4))
    flows[1, 2] = np.nan
    with pytest.raises(InputError, match=r"flows\[1, 2\]"):
        solve(flows, {"name": "tagv", "loops": 2})


@needs_shared
def test_a_real_plant_passes_the_outside_checker():
    plant = SHARED / "data/plants/autoparts15.json"
    outcome = cli("solve", plant, "--algorithm", "paper-aco", "--iterations", 500, "--no-track", "--json")
    assert outcome.exit_code == 0
    checker = [sys.executable, SHARED / "tools/check_layout.py", plant, write("result.json", outcome.stdout)]
    assert subprocess.run(checker, capture_output=True).returncode == 0
