"""Run benchmarks by name, one after another, and print their tables."""

import argparse
import os
import platform
from pathlib import Path

for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[threads] = "1"


def main() -> None:
    import continuous
    import ga_peers
    import large_tours
    import lns_peers
    import overheads
    import own_problems
    import peers
    import quality
    import scale
    import tuning_coverage
    import vehicles
    import verdicts
    from tuning import command as tuning

    everything = [
        quality.tagv,
        quality.tagv_parts,
        quality.tagv_exact,
        vehicles.vehicles,
        vehicles.vehicles_scale,
        quality.tsp,
        quality.qap,
        quality.cells,
        quality.presets,
        peers.ant_speed,
        peers.tsp_peers,
        large_tours.large_tours,
        large_tours.atsp,
        peers.qap_peers,
        peers.tagv_peers,
        own_problems.own_quality,
        own_problems.own_speed,
        own_problems.own_extras,
        ga_peers.ga_peers,
        lns_peers.lns_peers,
        continuous.bbob,
        continuous.reals_speed,
        tuning.tuners,
        verdicts.false_winners,
        verdicts.power,
        tuning_coverage.tuning_coverage,
        overheads.paper_cycles,
        overheads.loop_cost,
        overheads.start_up,
        overheads.throughput,
        scale.scale,
        scale.overruns,
    ]
    benchmarks = {benchmark.__name__.replace("_", "-"): benchmark for benchmark in everything}
    listing = "\n".join(f"  {name:<16}{benchmark.__doc__}" for name, benchmark in benchmarks.items())
    parser = argparse.ArgumentParser(description=__doc__, epilog=listing, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="+", choices=[*benchmarks, "all"], metavar="NAME", help="see below, or: all")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--data", type=Path, help="a folder of instances, listed in its reference.csv")
    parser.add_argument("--checker", help="a script that takes a plant and a result, and fails if they disagree")
    parser.add_argument("--vehicle-checker", help="the same for a design and its utilisations")
    parser.add_argument("--acotsp", type=Path, help="ACOTSPQAP's program for the TSP")
    parser.add_argument("--acoqap", type=Path, help="ACOTSPQAP's program for the QAP")
    parser.add_argument("--faco", type=Path, help="the program of Focused ACO")
    parser.add_argument("--lkh", type=Path, help="the program of LKH")
    parser.add_argument("--peer-python", help="the interpreter of an environment with scikit-opt and kahip")
    tuning.add_options(parser)
    options = parser.parse_args()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {options.seeds} seeds")
    names = options.names
    if "all" in names:
        names = list(benchmarks)
    for name in names:
        print(f"\n## {name}: {benchmarks[name].__doc__}", flush=True)
        benchmarks[name](options)


if __name__ == "__main__":
    main()
