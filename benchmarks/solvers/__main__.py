"""Compare solvers at equal simulator calls, by the true gap of the point each returns."""

import argparse
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.solvers import suites
from benchmarks.solvers.arguments import positive
from benchmarks.solvers.peers import PEERS
from benchmarks.solvers.report import Report, crashes, table
from benchmarks.solvers.runs import PRESETS, RESULTS, Job, Run, collect, run_once

PILOT_PROBLEMS = (
    *("rotated-2", "kinked-4", "wells-4-shared", "scales-5", "capacity-6", "multimodal"),
    *("inventory", "kinked-8-shared", "newsvendor-12-shared", "rotated-20"),
)
TIMING_PROBLEMS = ("multimodal", "singular", "high_dimensional")


def main(argv: list[str] | None = None) -> None:
    options = _parser().parse_args(argv)
    if options.timing:
        print(timing(options))
    elif options.docks:
        print(docks(options))
    elif options.pilot:
        print(pilot(options))
    else:
        runs = _collect(options, options.solvers, options.problems or suites.PROBLEMS)
        report = Report(runs, options.suite)
        print(report.gap_table(), report.against_peers(), report.basin_table(), sep="\n")
        print(crashes(runs), end="")


def docks(options: argparse.Namespace) -> str:
    options.seeds = options.seeds or 100
    runs = _collect(options, options.solvers, ["docks"])
    rows = [
        [solver, f"{sum(r.gap == 0 for r in runs if r.solver == solver)}/{options.seeds}"]
        for solver in options.solvers
    ]
    return table(["Solver", "Runs that return (63, 11, 22)"], rows) + crashes(runs)


def pilot(options: argparse.Namespace) -> str:
    options.suite, options.seeds = "develop", options.seeds or 3
    peers = [solver for solver in options.solvers if solver in PEERS]
    settings = [f"{peer}@{setting}" for peer in peers for setting in PEERS[peer].piloted]
    runs = _collect(options, settings, options.problems or PILOT_PROBLEMS, folder="pilot")
    return Report(runs, options.suite).pilot_table()


def timing(options: argparse.Namespace) -> str:
    """Stored times come from other days and machines, so these runs are always made afresh."""
    # TPE's time depends on its number of trials, so on the replications that each gets.
    solvers = ("auto", *(f"tpe@{replications}" for replications in PEERS["tpe"].piloted))
    for solver in ("auto", "tpe"):  # Imports are not part of a run.
        run_once(Job(solver, "inventory", 0), options.suite)
    rows, ratios = [], []
    for problem in options.problems or TIMING_PROBLEMS:
        seeds = suites.SUITES[options.suite].seeds(options.seeds or 2)
        rounds = [
            [run_once(Job(s, problem, seed), options.suite) for s in solvers] for seed in seeds
        ]
        if crashed := crashes([run for runs in rounds for run in runs]):
            return crashed
        ours, *theirs = (median(run.seconds for run in runs) for runs in zip(*rounds, strict=True))
        ratios.append([ours / seconds for seconds in theirs])
        rows.append([problem, f"{ours:.2f}", *(f"{t:.2f} ({ours / t:.2f})" for t in theirs)])
    means = (f"({geometric_mean(column):.2f})" for column in zip(*ratios, strict=True))
    rows.append(["geometric mean", "", *means])
    return table(["CPU seconds a run (auto's ratio to it)", *solvers], rows)


def _collect(
    options: argparse.Namespace,
    solvers: list[str],
    problems: list[str] | tuple[str, ...],
    folder: str = "",
) -> list[Run]:
    seeds = suites.SUITES[options.suite].seeds(options.seeds)
    jobs = [Job(solver, name, seed) for solver in solvers for seed in seeds for name in problems]
    place = options.results / (folder or options.suite)
    return collect(jobs, options.suite, place, fresh=options.fresh, workers=options.workers)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.solvers", description=__doc__)
    add, solvers = parser.add_argument, [*PRESETS, *PEERS]
    usual = [*PRESETS, *(name for name, peer in PEERS.items() if peer.piloted)]
    add("--solvers", nargs="+", choices=solvers, default=usual, metavar="NAME", help="%(choices)s")
    add("--problems", nargs="+", choices=suites.PROBLEMS, metavar="NAME", help="%(choices)s")
    add("--suite", choices=suites.SUITES, default="report")
    add("--seeds", type=positive, help="runs on each problem (report: 20, develop: 5)")
    add("--workers", type=positive, default=1, help="processes to run in")
    add("--results", type=Path, default=RESULTS, metavar="DIR", help="where runs are kept")
    add("--fresh", action="store_true", help="repeat the selected runs even if they are kept")
    mode = parser.add_mutually_exclusive_group().add_argument
    mode("--docks", action="store_true", help="count optimal answers on the docks, in 100 runs")
    mode("--timing", action="store_true", help="time auto and TPE on near-free simulators")
    mode("--pilot", action="store_true", help="compare each peer's settings on develop problems")
    return parser


if __name__ == "__main__":
    main()
