"""Side by side with other tools, in turn, each on one core."""

import json
import re
import subprocess
import tempfile
import time
from argparse import Namespace
from pathlib import Path
from statistics import fmean, median
from typing import Any, NamedTuple

import numpy as np

from common import gap, named_reference, on_one_core, print_header, print_row, references, seeds, solve, solve_each_seed
from metaheur import InputFile
from metaheur_tagv.problem import TandemLoops
from metaheur_tsp.tsplib import read_instance

ANTS = 25


class _Outcome(NamedTuple):
    cost: float
    seconds: float


def _c_reference(program: Path | None, instance: Path, seed: int, settings: str) -> _Outcome:
    """The best cost, and the seconds that the program itself reports for its search."""
    if not program:
        raise SystemExit("This benchmark needs --acotsp and --acoqap, the two programs of ACOTSPQAP.")
    arguments = f"-r 1 --quiet --seed {seed} {settings}".split()
    command = [program.resolve(), "-i", instance.resolve(), *arguments]
    with tempfile.TemporaryDirectory() as folder:
        output = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout
    costs = re.findall(r"try 0, Best (\d+)", output)
    times = re.findall(r"t_avgtotal = ([\d.]+)", output)
    return _Outcome(float(costs[-1]), float(times[-1]))


def _python_peer(options: Namespace, tool: str, **request: Any) -> Any:
    if not options.peer_python:
        raise SystemExit("This benchmark needs --peer-python, an interpreter that has scikit-opt and kahip.")
    command = [options.peer_python, Path(__file__).with_name("peer_tools.py"), tool]
    output = subprocess.run(command, input=json.dumps(request), check=True, capture_output=True, text=True).stdout
    return json.loads(output.splitlines()[-1])


@on_one_core
def ant_speed(options: Namespace) -> None:
    """Ant System with 25 ants, α 1, β 2, ρ 0.5, no local search: median tours a second, and mean gap."""
    cases = [
        ("kroA100", "ACOTSPQAP", 2000),
        ("pcb442", "ACOTSPQAP", 200),
        ("pr1002", "ACOTSPQAP", 60),
        ("kroA100", "scikit-opt", 40),
    ]
    print_header("Instance", "Peer", "Tours", "Ours, /s", "Peer, /s", "Ratio", "Our gap, %", "Peer's gap, %")
    for name, peer, iterations in cases:
        path, optimum = named_reference(options, "tsp", name)
        ours = []
        theirs = []
        for seed in seeds(options):
            overrides = {"constructor.beta": 2}
            result = solve(path, None, "ant-system", overrides=overrides, iterations=iterations, seed=seed)
            ours.append(_Outcome(result.objective, result.seconds))
            theirs.append(_peer_ant_system(options, peer, path, iterations, seed))

        tours = ANTS * iterations
        our_rate = tours / median(outcome.seconds for outcome in ours)
        their_rate = tours / median(outcome.seconds for outcome in theirs)
        our_gap = fmean(gap(outcome.cost, optimum) for outcome in ours)
        their_gap = fmean(gap(outcome.cost, optimum) for outcome in theirs)
        rates = [f"{our_rate:,.0f}", f"{their_rate:,.0f}", f"{our_rate / their_rate:,.1f}"]
        print_row(name, peer, f"{tours:,}", *rates, f"{our_gap:.1f}", f"{their_gap:.1f}")


def _peer_ant_system(options: Namespace, peer: str, path: Path, iterations: int, seed: int) -> _Outcome:
    if peer == "ACOTSPQAP":
        settings = f"--as -m {ANTS} -l 0 -a 1 -b 2 -e 0.5 -g 20 -t 0 -s {ANTS * iterations}"
        return _c_reference(options.acotsp, path, seed, settings)
    points = read_instance(InputFile.open(path)).data.tolist()
    answer = _python_peer(options, "ant_system", points=points, iterations=iterations, seed=seed)
    return _Outcome(answer["length"], answer["seconds"])


def _side_by_side(
    options: Namespace, problem: str, names: list[str], ours: dict[str, Any], program: Path, settings: str
) -> None:
    """Our algorithms and then the C reference, seed by seed, for 5 s each."""
    print_header("Instance", *ours, f"ACOTSPQAP `{settings}`")
    gaps = []
    for name in names:
        path, reference = named_reference(options, problem, name)
        target = {"budget.target": reference}
        costs_by_seed = []
        for seed in seeds(options):
            costs = []
            for algorithm in ours.values():
                costs.append(solve(path, None, algorithm, seconds=5, seed=seed, overrides=target).objective)
            costs.append(_c_reference(program, path, seed, f"{settings} -t 5 -o {reference:.0f}").cost)
            costs_by_seed.append(costs)
        gaps.append(gap(np.mean(costs_by_seed, axis=0), reference))
        print_row(name, *(f"{value:.3f}" for value in gaps[-1]))
    print_row("mean", *(f"{value:.3f}" for value in np.mean(gaps, axis=0)))


@on_one_core
def tsp_peers(options: Namespace) -> None:
    """Mean % above the optimum in 5 s."""
    ours = {f"`{preset}`": preset for preset in ("default", "focused-ants", "acs-local-search")}
    names = ["pcb442", "rat783", "pr1002", "pr2392"]
    _side_by_side(options, "tsp", names, ours, options.acotsp, "--acs -l 3 -m 10 -e 0.1 -q 0.98")


@on_one_core
def qap_peers(options: Namespace) -> None:
    """Mean % above the best known value in 5 s."""
    names = ["sko72", "tai80b", "tai100a"]
    _side_by_side(options, "qap", names, {"`default`": "default"}, options.acoqap, "--mmas")


def _best_feasible(problem: TandemLoops, layouts: list[list[int]]) -> str:
    objective, violation = problem.score(np.array(layouts, np.int32).reshape(-1, problem.size))
    feasible = objective[violation == 0]
    if not len(feasible):
        return "none feasible"
    return f"{feasible.min():,.0f}"


def _cp_sat(problem: TandemLoops) -> str:
    """The model of `exact`, with no first layout. Eight workers share the core, since one has no heuristics."""
    from ortools.sat.python import cp_model

    from metaheur_tagv.exact.cp_sat_model import Program

    program = Program(problem.model)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 8
    solver.parameters.max_time_in_seconds = 60
    started = time.perf_counter()
    if solver.solve(program.cp) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return "no layout"
    layout = [[solver.value(member) for member in row].index(1) for row in program.member]
    return f"{_best_feasible(problem, [layout])} ({time.perf_counter() - started:.0f} s)"


@on_one_core
def tagv_peers(options: Namespace) -> None:
    """Unplaced plants: the worst seed of `default` in 1 s, CP-SAT in 60 s, and the best of 60 runs of KaHIP strong."""
    print_header("Plant", "`default`", "CP-SAT", "KaHIP")
    for path in references(options, "tagv"):
        problem = TandemLoops()
        problem.load(json.loads(path.read_text()))
        if problem.model.rules.separate_zones:
            continue

        results = solve_each_seed(options, path, seconds=1)
        worst = "infeasible"
        if all(result.feasible for result in results):
            worst = f"{max(result.objective for result in results):,.0f}"
        links = {name: values.astype(int).tolist() for name, values in problem.model.links._asdict().items()}
        partitions = _python_peer(options, "partitions", **links, loops=problem.groups, seeds=10)
        print_row(path.stem, worst, _cp_sat(problem), _best_feasible(problem, partitions))
