"""Side by side with other tools, in turn, each on one core."""

import json
import re
import subprocess
import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np

from common import gap, on_one_core, references, seeds, solve, table
from metaheur import InputFile
from metaheur_tagv.problem import TandemLoops
from metaheur_tsp.tsplib import read_instance


def _named(options: Namespace, problem: str, *names: str) -> Iterator[tuple[Path, float]]:
    known = {path.stem: (path, value) for path, value in references(options, problem).items()}
    return (known[name] for name in names)


def _c_reference(program: Path | None, instance: Path, seed: int, settings: str) -> tuple[float, float]:
    """The best cost, and the seconds that the program itself reports for its search."""
    if not program:
        raise SystemExit("This benchmark needs --acotsp and --acoqap, the two programs of ACOTSPQAP.")
    command = [
        program.resolve(),
        "-i",
        instance.resolve(),
        "-r",
        "1",
        "--quiet",
        "--seed",
        str(seed),
        *settings.split(),
    ]
    with tempfile.TemporaryDirectory() as folder:
        output = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout
    return float(re.findall(r"try 0, Best (\d+)", output)[-1]), float(re.findall(r"t_avgtotal = ([\d.]+)", output)[-1])


def _python_peer(options: Namespace, tool: str, **request: Any) -> Any:
    if not options.peer_python:
        raise SystemExit("This benchmark needs --peer-python, an interpreter that has scikit-opt and kahip.")
    command = [options.peer_python, Path(__file__).with_name("peer_tools.py"), tool]
    output = subprocess.run(command, input=json.dumps(request), check=True, capture_output=True, text=True).stdout
    return json.loads(output.splitlines()[-1])


@on_one_core
def ant_speed(options: Namespace) -> None:
    """Ant System with 25 ants, α 1, β 2, ρ 0.5, no local search: median tours a second, and mean gap."""

    def row(path: Path, optimum: float, peer: str, iterations: int) -> list[str]:
        ours, theirs, tours = [], [], 25 * iterations
        for seed in seeds(options):
            result = solve(
                path, None, "ant-system", overrides={"constructor.beta": 2}, iterations=iterations, seed=seed
            )
            ours.append((result.objective, result.seconds))
            if peer == "ACOTSPQAP":
                theirs.append(
                    _c_reference(options.acotsp, path, seed, f"--as -m 25 -l 0 -a 1 -b 2 -e 0.5 -g 20 -t 0 -s {tours}")
                )
            else:
                points = read_instance(InputFile.open(path)).data.tolist()
                theirs.append(
                    tuple(_python_peer(options, "ant_system", points=points, iterations=iterations, seed=seed).values())
                )
        rates = [tours / median(seconds for _, seconds in runs) for runs in (ours, theirs)]
        gaps = [f"{fmean(gap(length, optimum) for length, _ in runs):.1f}" for runs in (ours, theirs)]
        return [
            path.stem,
            peer,
            f"{tours:,}",
            *(f"{rate:,.0f}" for rate in rates),
            f"{rates[0] / rates[1]:,.1f}",
            *gaps,
        ]

    cases = [
        ("kroA100", "ACOTSPQAP", 2000),
        ("pcb442", "ACOTSPQAP", 200),
        ("pr1002", "ACOTSPQAP", 60),
        ("kroA100", "scikit-opt", 40),
    ]
    rows = (row(*next(_named(options, "tsp", name)), peer, iterations) for name, peer, iterations in cases)
    table(["Instance", "Peer", "Tours", "Ours, /s", "Peer, /s", "Ratio", "Our gap, %", "Peer's gap, %"], rows)


def _duel(
    options: Namespace, instances: Iterator[tuple[Path, float]], ours: dict[str, Any], program: Path, theirs: str
) -> None:
    def rows() -> Iterator[list[str]]:
        means = []
        for path, reference in instances:
            runs = [
                [
                    solve(path, None, a, seconds=5, seed=seed, overrides={"budget.target": reference}).objective
                    for a in ours.values()
                ]
                + [_c_reference(program, path, seed, f"{theirs} -t 5 -o {reference:.0f}")[0]]
                for seed in seeds(options)
            ]
            means.append(gap(np.mean(runs, axis=0), reference))
            yield [path.stem, *(f"{value:.3f}" for value in means[-1])]
        yield ["mean", *(f"{value:.3f}" for value in np.mean(means, axis=0))]

    table(["Instance", *ours, f"ACOTSPQAP `{theirs}`"], rows())


@on_one_core
def tsp_peers(options: Namespace) -> None:
    """Mean % above the optimum in 5 s."""
    acs = {"preset": "acs", "constructor": {"q0": 0.98}, "improve": "local-search"}
    instances = _named(options, "tsp", "pcb442", "rat783", "pr1002", "pr2392")
    _duel(
        options,
        instances,
        {"`default`": "default", "`acs`, q0 0.98, `local-search`": acs},
        options.acotsp,
        "--acs -l 3 -m 10 -e 0.1 -q 0.98",
    )


@on_one_core
def qap_peers(options: Namespace) -> None:
    """Mean % above the best known value in 5 s."""
    _duel(
        options,
        _named(options, "qap", "sko72", "tai80b", "tai100a"),
        {"`default`": "default"},
        options.acoqap,
        "--mmas",
    )


def _best_feasible(problem: TandemLoops, layouts: list[list[int]]) -> str:
    objective, violation = problem.score(np.array(layouts, np.int32).reshape(-1, problem.size))
    return f"{objective[violation == 0].min():,.0f}" if (violation == 0).any() else "none feasible"


def _cp_sat(problem: TandemLoops) -> str:
    """The model of `exact`, with no first layout. Eight workers share the core, since one has no heuristics."""
    from ortools.sat.python import cp_model

    from metaheur_tagv.exact.cp_sat_model import Program

    program, solver, started = Program(problem.model), cp_model.CpSolver(), time.perf_counter()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 8, 60
    if solver.solve(program.cp) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return "no layout"
    layout = [[solver.value(member) for member in row].index(1) for row in program.member]
    return f"{_best_feasible(problem, [layout])} ({time.perf_counter() - started:.0f} s)"


@on_one_core
def tagv_peers(options: Namespace) -> None:
    """Unplaced plants: the worst seed of `default` in 1 s, CP-SAT in 60 s, and the best of 60 runs of KaHIP strong."""

    def rows() -> Iterator[list[str]]:
        for path in references(options, "tagv"):
            (problem := TandemLoops()).load(json.loads(path.read_text()))
            if not problem.model.rules.separate_zones:
                ours = [solve(path, seconds=1, seed=seed) for seed in seeds(options)]
                links = {name: values.astype(int).tolist() for name, values in problem.model.links._asdict().items()}
                kahip = _best_feasible(
                    problem, _python_peer(options, "partitions", **links, loops=problem.groups, seeds=10)
                )
                worst = (
                    f"{max(run.objective for run in ours):,.0f}" if all(run.feasible for run in ours) else "infeasible"
                )
                yield [path.stem, worst, _cp_sat(problem), kahip]

    table(["Plant", "`default`", "CP-SAT", "KaHIP"], rows())
