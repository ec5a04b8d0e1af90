"""Run "auto" in a setting, and print its gap over that of each peer whose runs are kept."""

import argparse
from collections.abc import Sequence
from math import exp, log, sqrt
from pathlib import Path
from statistics import fmean, geometric_mean, stdev

from benchmarks.solvers import suites
from benchmarks.solvers.arguments import positive
from benchmarks.solvers.report import Report, crashes, figure, table
from benchmarks.solvers.runs import RESULTS, Job, Run, collect, execute, load
from benchmarks.solvers.settings import SETTINGS


def main(argv: list[str] | None = None) -> None:
    options = _parser().parse_args(argv)
    setting = SETTINGS[options.setting]
    suite = "report" if options.held_out else "develop"
    names = setting.held_out if options.held_out else setting.developed
    names = tuple(n for n in names if not options.only or n.partition("-")[0] in options.only)
    if not names:
        raise SystemExit(f"The setting {options.setting} has no such problem.")
    folder = options.results / ("held-out" if options.held_out else "developed")

    def jobs(solver: str) -> list[Job]:
        seeds = suites.SUITES[suite].seeds(options.seeds or setting.runs.get(solver, 1))
        return [Job(solver, name, seed) for seed in seeds for name in names]

    for solver in options.keep:
        collect(jobs(solver), suite, folder, fresh=options.fresh, workers=options.workers)
    kept = [run for solver in setting.runs for run in load(folder, solver) if run.problem in names]
    if not (options.keep or options.kept):
        theirs = [run for run in kept if run.solver != "auto"]
        kept = [*execute(jobs("auto"), suite, options.workers), *theirs]
    if any(run.solver == "auto" for run in kept):
        print(standings(kept, suite))


def standings(runs: Sequence[Run], suite: str) -> str:
    """Gaps here span powers of ten from run to run, so each is a geometric mean over the runs."""
    report = Report(runs, suite)
    peers = [solver for solver in report.solvers if solver != "auto"]
    names = [name for name in report.instances if ("auto", name) in report.runs]
    gaps = {
        (solver, name): geometric_mean(map(report.floored, found))
        for (solver, name), found in report.runs.items()
    }
    ratios = {
        peer: {n: gaps["auto", n] / gaps[peer, n] for n in names if (peer, n) in gaps}
        for peer in peers
    }

    def cell(peer: str, name: str) -> str:
        if name not in ratios[peer]:
            return ""
        return f"{figure(ratios[peer][name], 2)} ({figure(gaps[peer, name], 3)})"

    def seconds(solver: str) -> str:
        return f"{fmean(run.seconds for run in runs if run.solver == solver):.2f}"

    rows = [
        [name, figure(gaps["auto", name], 3), *(cell(peer, name) for peer in peers)]
        for name in names
    ]
    rows.append(["Geometric mean", "", *(summary(list(ratios[p].values())) for p in peers)])
    counts = (sum(run.solver == s for run in runs) for s in ("auto", *peers))
    rows.append(["Runs", *map(str, counts)])
    rows.append(["CPU seconds a run", *map(seconds, ("auto", *peers))])
    header = ["Problem", "Gap of auto", *(f"Over {peer}'s (its gap)" for peer in peers)]
    problems = [report.instances[name] for name in names]
    if not peers or any(p.problem.region.choice_axes or p.problem.region.rules for p in problems):
        shares = [
            gaps["auto", name] / (p.gap(p.problem.region.start) + report.misses[name] / 2)
            for name, p in zip(names, problems, strict=True)
        ]
        column = [figure(share, 2) for share in (*shares, geometric_mean(shares))]
        for row, share in zip([header, *rows], ["Over the start's", *column, "", ""], strict=True):
            row.append(share)
    worst = [max(own) for n in names if (own := [r[n] for r in ratios.values() if n in r])]
    last = f"\nOver the best peer's on each problem: {summary(worst)}\n" if worst else ""
    return table(header, rows) + crashes(runs) + last


def summary(ratios: Sequence[float]) -> str:
    """The geometric mean, and the range of one standard error between problems."""
    logs = [log(ratio) for ratio in ratios]
    if len(logs) < 2:
        return "".join(f"{ratio:.2f}" for ratio in ratios)
    mean, error = fmean(logs), stdev(logs) / sqrt(len(logs))
    return f"{exp(mean):.2f} ({exp(mean - error):.2f} to {exp(mean + error):.2f})"


def _parser() -> argparse.ArgumentParser:
    prog = "python -m benchmarks.solvers.standings"
    parser = argparse.ArgumentParser(prog=prog, description=__doc__)
    add = parser.add_argument
    add("setting", choices=SETTINGS, help="variables/calls")
    add("--only", nargs="+", metavar="FAMILY")
    add("--seeds", type=positive, help="runs on each problem")
    add("--workers", type=positive, default=1, help="processes to run in")
    add("--held-out", action="store_true", help="the families that are kept out of tuning")
    add("--kept", action="store_true", help="run nothing; read auto's kept runs too")
    add("--keep", nargs="+", default=[], metavar="SOLVER", help="make and keep its missing runs")
    add("--fresh", action="store_true", help="with --keep, repeat the runs that are kept")
    add("--results", type=Path, default=RESULTS, metavar="DIR", help="where runs are kept")
    return parser


if __name__ == "__main__":
    main()
